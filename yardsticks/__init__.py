"""What both the tests and the benchmarks measure with. It sets no targets, and is not installed."""
