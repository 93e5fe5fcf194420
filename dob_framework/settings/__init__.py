"""The parameters of each node, which the library and the commands share."""
