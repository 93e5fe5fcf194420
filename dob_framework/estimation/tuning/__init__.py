"""Learning how strong each block of the state is, from the spectra of the sensors."""
