"""What a log holds, and the likely mistakes in it."""
