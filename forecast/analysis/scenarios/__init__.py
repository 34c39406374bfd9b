"""What-ifs on the same evidence as the base: nothing is read again or resampled."""

from forecast.analysis.scenarios.outcome import Outcome, what_if

__all__ = ["Outcome", "what_if"]
