"""When each defect crosses its limit, what to repair and when to inspect again."""
