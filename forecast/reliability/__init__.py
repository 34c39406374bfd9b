"""Failure probability over time."""
