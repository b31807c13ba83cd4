"""Sobol's variance-based indices."""
