"""Training and predicting on any target, and the results."""
