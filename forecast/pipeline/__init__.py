"""The chain from a project to a result, and the jobs built on it."""
