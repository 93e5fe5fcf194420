"""CSV logs and bags."""
