"""The cascade of Menges and Rasheed: WMA, noise estimator, UKF units and observers."""
