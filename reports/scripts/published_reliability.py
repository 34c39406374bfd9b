"""Failure probabilities and targets beside printed and independently computed values."""

from forecast.reliability.bulk import failure_curves
from forecast.reliability.cases import Cases
from forecast.reliability.variables import Variables, protected_pressure
from reports.scripts.common import Comparison

# MAOP, length, d/t, StD[d/t] and probability, for 812.8 × 19.1 mm pipe with an SMTS of 530.9 MPa.
SIMULATED = (
    (15.00, 200, 0.25, 0.08, 1.00e-4),
    (15.94, 200, 0.25, 0.08, 4.11e-4),
    (15.00, 200, 0.50, 0.08, 6.91e-3),
    (15.00, 400, 0.40, 0.04, 1.01e-2),
    (15.00, 0, 0.00, 0.00, 7.1e-6),
)


def comparisons() -> list[Comparison]:
    pressure, source = protected_pressure(1.0, 1.1, 12, 1e-4), "ISO 16708:2006, B.2"
    found = [
        Comparison(source, "Mean of the annual maximum pressure / MAOP", 1.03, pressure.mean),
        Comparison(source, "Its CoV (%)", 1.4, 100 * pressure.cov, "printed to two digits"),
    ]
    for *defect, probability in SIMULATED:
        ours = failure_curves(Cases.of(812.8, 19.1, 530.9, *defect), Variables()).failure[0, 0]
        quantity = "Failure probability × 10⁶ at {} MPa, {} mm, d/t {} ± {}".format(*defect)
        remark = "not printed: an independent simulation of 4 million draws"
        found.append(Comparison("DNV-RP-F101 §2.8", quantity, 1e6 * probability, 1e6 * ours, remark))
    return found
