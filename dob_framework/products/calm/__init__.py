"""Pose and velocity without the waves' motion."""
