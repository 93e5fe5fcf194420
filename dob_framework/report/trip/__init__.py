"""The trip report: one HTML page."""
