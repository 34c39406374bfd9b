"""What a dig crew takes to the site: a sheet for each dig in the plan, and map layers."""
