"""Predicting, updating and smoothing."""
