"""What the observer believes, and what it keeps of that from trip to trip."""
