"""Estimators: numbers in, numbers out. Nothing here imports ROS or reads a clock."""
