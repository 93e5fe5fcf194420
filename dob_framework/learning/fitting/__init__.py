"""Fitting a hull and the mean weather to windows of motion, for `identify` and for `learn`."""
