"""Relative sensitivity, one parameter at a time."""
