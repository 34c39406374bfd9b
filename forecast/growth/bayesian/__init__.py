"""Growth from repeat runs by a hierarchical model: readings, statistics, sampling, then quadrature."""
