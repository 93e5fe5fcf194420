"""Learning the hull, the thrusters, the wind and the current, under way or from logs."""
