"""The self-tuning estimator, which learns how the force changes and says how sure it is."""
