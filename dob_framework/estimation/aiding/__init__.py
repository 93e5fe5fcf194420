"""The sensors of the filter: one file for each kind of measurement."""
