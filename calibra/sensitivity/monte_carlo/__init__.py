"""Monte Carlo runs, and the ranges of those that behave."""
