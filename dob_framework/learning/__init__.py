"""Learning the hull, the wind and the current under way."""
