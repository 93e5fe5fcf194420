"""PX4's ULog."""
