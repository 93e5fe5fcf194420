"""Estimates of the wind, wave and current force on a vessel."""
