"""`forecast site`: pits and rates at dig sites, from their soil."""
