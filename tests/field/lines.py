"""Small made-up lines with field records."""

import forecast
from tests.builders import write_project

WALL_MM = 10.0
LINE = {"diameter": "508 mm", "wall": "10 mm", "grade": "X52", "pressure": "5 MPa"}
OLD, NEW = "2015-01-01", "2022-01-01"
_JOINTS_M = (12.1, 11.4, 12.6, 9.8, 11.9, 12.3, 10.5)


def listing(depths_pct, prefix="D", extra=()):
    """Defect n lies on joint 10 n, 3 m past its weld at 6:00. A depth of None leaves it out.

    Each of `extra` is (id, type, n, offset in m, clock, depth in %, length in mm).
    """
    welds_m = [sum(_JOINTS_M[k * k % 7] for k in range(n)) for n in range(len(depths_pct) + 1)]
    defects = [
        (f"{prefix}{n}", "metal loss", n, 3, "6:00", depth, 40) for n, depth in enumerate(depths_pct, 1)
    ]
    rows = [f"W{n},girth weld,{at:.2f},{10 * n},,,," for n, at in enumerate(welds_m, 1)]
    rows += [
        f"{name},{kind},{welds_m[n - 1] + offset_m:.3f},{10 * n},{depth},{length},30,{clock}"
        for name, kind, n, offset_m, clock, depth, length in (*defects, *extra)
        if depth is not None
    ]
    return "\n".join(["id,type,distance_m,joint,depth_pct,length_mm,width_mm,clock", *rows, ""])


def project(folder, records, latest, earlier=None, field=None, line=None, **sections):
    """Modified B31G with a rate of 0.1 mm/yr, which is 1 % of the wall a year."""
    folder.mkdir(exist_ok=True)
    (folder / "field.csv").write_text(records, encoding="utf-8")
    runs = [{"date": NEW}]
    if earlier:
        (folder / "old.csv").write_text(earlier, encoding="utf-8")
        runs.append({"file": "old.csv", "date": OLD})
    usual = {
        "growth": {"model": "fixed", "rate": "0.1 mm/yr"},
        "assessment": {"method": "modified-b31g"},
        "field": {"records": "field.csv"} | (field or {}),
    }
    return write_project(folder, latest, line=LINE | (line or {}), run=runs, **usual | sections)


def assessed(*arguments, as_of=None, **sections):
    return forecast.run(project(*arguments, **sections), as_of=as_of)


def by_id(result):
    return result.defects.set_index("id")


def warned(result):
    return {note.name: str(note) for note in result.notes if note.warning}
