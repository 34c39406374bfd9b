"""What `forecast extremes` writes."""
