"""The hull, its thrusters and the file that describes them."""
