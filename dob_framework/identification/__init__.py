"""Fitting a hull to logs."""
