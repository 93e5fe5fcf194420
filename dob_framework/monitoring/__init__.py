"""Checking each input against the others, and the vessel file against the motion."""
