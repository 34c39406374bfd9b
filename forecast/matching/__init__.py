"""Aligns repeat inspections and finds each defect's history."""
