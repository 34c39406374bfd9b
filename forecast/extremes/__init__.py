"""Extreme-value distributions and their fits."""
