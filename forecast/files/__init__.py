"""Bytes on disk: reading text, size limits and hashes."""
