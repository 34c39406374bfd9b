"""The tool's stated tolerance."""

from forecast.inputs.inspection import Inspection
from forecast.notes import Note


def tolerance_notes(inspection: Inspection) -> list[Note]:
    table, sizing = inspection.listing.defects, inspection.sizing
    stated_frac = sizing.tolerance / table["wall_mm"] if sizing.absolute else sizing.tolerance
    wider = table["tolerance_frac"][table["tolerance_frac"] > stated_frac + 1e-6]
    if wider.empty:
        return []
    text = (
        f"The listing gives a wider depth tolerance than the project for {len(wider):,} defects, up to "
        f"{100 * wider.max():.0f} % of the wall. The project's is used; check which is right."
    )
    return [Note(text, warning=True)]
