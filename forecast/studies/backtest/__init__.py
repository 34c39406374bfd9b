"""`forecast backtest`: how well the last run could have been forecast."""
