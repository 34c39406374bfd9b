"""Questions beside the plan: a folder each, with its report."""
