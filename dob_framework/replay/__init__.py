"""A log through the pipeline."""
