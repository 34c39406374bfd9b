"""`forecast extremes`: the deepest pit of a line, from those of a sample."""
