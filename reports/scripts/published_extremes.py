"""GEV fits beside their published values."""

from forecast.extremes.fit import fit_gev
from forecast.inputs.maxima import read_column
from reports.scripts.common import Comparison, real_data

PUBLISHED = (
    ("Port Pirie sea levels (Coles 2001)", "portpirie.csv", "SeaLevel", (3.8747, 0.1980, -0.0501)),
    ("Oxford temperatures (Stephenson's evd guide)", "oxford.csv", "oxford", (83.839, 4.260, -0.287)),
)


def comparisons() -> list[Comparison]:
    found = []
    for source, file, column, published in PUBLISHED:
        fit = fit_gev(read_column(real_data() / "extremes" / file, column).values)
        ours = {"GEV location": fit.location, "GEV scale": fit.scale, "GEV shape ξ": fit.xi}
        for (quantity, value), printed in zip(ours.items(), published, strict=True):
            found.append(Comparison(source, quantity, printed, value, "published value is second-hand"))
    return found
