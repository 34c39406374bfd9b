"""Fitting the soil model to excavations. Evaluating a model needs nothing from here."""
