"""CSV logs as people save them."""
