"""The chain from a project to its result, and scenarios on that result."""
