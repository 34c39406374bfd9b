"""A line with no inspection: its predicted pits stand in for a listing, and the one chain does the rest."""
