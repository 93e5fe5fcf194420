"""Forces that are not weather: an impact, a hold, and a thruster that fails."""
