"""Fitness for service: each defect against its acceptance line, and its remaining life."""
