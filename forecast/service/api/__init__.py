"""The HTTP API. The pages change nothing themselves: their forms call these routes."""
