"""From readings to one clean sample for each velocity. It knows nothing of estimators."""
