"""NMEA 0183: the sentences of a boat's instruments, as a logger saved them."""
