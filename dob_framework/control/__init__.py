"""Station keeping."""
