"""Strength of corroded pipe: published equations as pure functions of arrays, in N, mm and MPa."""
