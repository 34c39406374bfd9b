"""The tool's stated tolerance."""

from collections.abc import Iterator

from forecast.inputs.checks.wording import doubt
from forecast.inputs.inspection import Inspection
from forecast.notes import Effect, Note

_FINEST_FRAC, _COARSEST_FRAC = 0.02, 0.35
_FINEST_MM, _COARSEST_MM = 0.15, 4.0  # ultrasonic tools state 0.2 to 1 mm
_CONFIDENCES = (0.5, 0.99)


def sizing_notes(inspection: Inspection) -> Iterator[Note]:
    sizing = inspection.sizing
    size = sizing.tolerance
    finest, coarsest = (_FINEST_MM, _COARSEST_MM) if sizing.absolute else (_FINEST_FRAC, _COARSEST_FRAC)
    stated = f"{size:.3g} mm" if sizing.absolute else f"{100 * size:.3g} % of the wall"
    if size < finest:
        digits = size if sizing.absolute else 100 * size
        meant = next((n for n in (digits * 10, digits * 100) if 5 <= round(n, 6) <= 30), 10)
        text = f"A depth tolerance of {stated} is finer than any inspection tool's."
        yield doubt("fine_tolerance", text, f'Did you mean "{meant:g} %"? Take it from the vendor\'s report.')
    elif size > coarsest:
        text = f"A depth tolerance of {stated} is coarser than any inspection tool's."
        yield doubt("coarse_tolerance", text, "Take it, and its unit, from the vendor's report.")
    if not _CONFIDENCES[0] <= sizing.confidence <= _CONFIDENCES[1]:
        text = f"Vendors do not state a tolerance at {100 * sizing.confidence:.4g} % confidence."
        yield doubt("confidence", text, "It is 0.8 for most tools, and sometimes 0.9 or 0.95.")


def tolerance_notes(inspection: Inspection) -> Iterator[Note]:
    table, sizing = inspection.listing.defects, inspection.sizing
    stated_frac = sizing.tolerance / table["wall_mm"] if sizing.absolute else sizing.tolerance
    wider = table["tolerance_frac"][table["tolerance_frac"] > stated_frac + 1e-6]
    if len(wider):
        text = (
            f"The listing gives a wider depth tolerance than the project for {len(wider):,} defects, up to "
            f"{100 * wider.max():.0f} % of the wall. The project's is used."
        )
        yield doubt("listed_tolerance", text, "Check which is right.", Effect.LATER_DATES)
