"""What `forecast fit` writes."""
