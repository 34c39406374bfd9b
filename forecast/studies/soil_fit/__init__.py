"""`forecast fit`: the soil model, fitted to an operator's excavations."""
