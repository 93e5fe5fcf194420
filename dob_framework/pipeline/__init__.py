"""Everything between a message and an estimate, shared by the node and the replay."""
