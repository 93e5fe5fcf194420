"""From a message to a reading: its fields, its clock, and which topic is what."""
