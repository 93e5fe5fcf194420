"""What is read from the filter beside the force: the calm motion and the margin of thrust."""
