"""The check of a search for crossings, which the tests of both interaction rules share."""

import numpy as np

from forecast.assessment.crossing import Timeline


def assert_crossings_agree(years_to_limit, pressures_after):
    """By `pressures_after(years)`, each defect holds 12 MPa for its remaining life, and not a step longer."""
    for years in set(years_to_limit):
        rows = years_to_limit == years
        if years > 0:
            assert (pressures_after(min(round(years, 2), 50))[rows] >= 12).all()
        if years < np.inf:
            assert (pressures_after(Timeline(50).years_at_failure(years))[rows] < 12).all()
