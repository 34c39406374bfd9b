"""What the digs found and did, and what that says of each tool."""
