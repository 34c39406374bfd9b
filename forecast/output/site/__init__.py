"""What `forecast site` writes."""
