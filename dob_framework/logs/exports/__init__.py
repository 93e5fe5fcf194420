"""Topics that were exported as CSV: a folder with a file for each, or one sheet for all."""
