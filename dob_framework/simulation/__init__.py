"""A simulated vessel with its weather and sensors."""
