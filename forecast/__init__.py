"""Which corrosion defects to repair, and when to inspect again."""
