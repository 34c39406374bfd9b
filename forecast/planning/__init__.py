"""Repair conditions, digs and the plan."""
