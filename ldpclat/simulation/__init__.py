"""Sampling, one batch, stopping, the runner and its executors."""
