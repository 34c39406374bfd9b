"""The pages, rendered on the server in each project's own units."""
