"""Evaluating batches of designs, storing what comes back, and resuming. All of it is private."""
