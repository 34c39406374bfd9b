"""The chapters of the main report."""
