"""Learning the spectrum of the force, and which part of it is waves."""
