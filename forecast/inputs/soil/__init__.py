"""Readers of soil tables and model files."""
