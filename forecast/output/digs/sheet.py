"""A page for each dig, that a crew can use alone: why, how to find it, what is there and what was found."""

import math
from collections.abc import Sequence
from pathlib import Path

import pandas as pd
from reportlab import rl_config
from reportlab.lib.pagesizes import A4, LETTER
from reportlab.pdfgen.canvas import Canvas

from forecast.analysis.result import Result
from forecast.output.chapters.digs import dig_ends
from forecast.output.digs.pen import Pen
from forecast.output.digs.site import CORROSION, DUE, NEIGHBOURS, VANISHED, Row, Site, dig_sites
from forecast.output.digs.unrolled import BLUE, RED, RULE, STYLES, WASH, Panel, draw_pipe, number_features
from forecast.output.pdf_text import SOFT, register_fonts
from forecast.output.plotting import INK
from forecast.output.wording import BLANK, Show, clock, percent, ratio

# Points from the top left of a frame that fits both A4 and US Letter.
_WIDTH, _HEIGHT = 535, 742
_WHY, _FIND, _JOINTS, _THERE, _TABLE, _FOUND = 52, 108, 198, 272, 514, 672
_JOINT_LEFT, _JOINT_WIDTH = 110, 85
_AXIS, _WHOLE, _CLOSE = 18, (280, 66), (385, 98)  # each panel's top and height
_ROWS, _ROW_HEIGHT = 8, 14.5
_LISTED = {"No.": 0, "Id": 20, "Kind": 84, "at": 196, "Clock": 226, "Depth": 258, "Length": 292, "Width": 324}
_BLANKS = {"Depth": 332, "Length": 372, "Width": 412, "Wall": 452, "Repaired": 492}
_REPAIRS = ("Nothing found", "Recoat only", "Sleeve", "Wrap", "Clamp", "Replacement")
_KINDS = {VANISHED: "seen earlier only", "mill": "mill anomaly"}


def write_sheets(result: Result, digs: pd.DataFrame, path: Path, left_out: int = 0) -> None:
    """`digs` have the columns of `Route.at` too. `left_out` further digs of the plan have no sheet."""
    register_fonts()
    rl_config.useA85 = 0  # encoding pages as ASCII is slow, and no reader needs it
    size = LETTER if result.project.units.distance.symbol == "ft" else A4
    # `invariant` leaves out the time of writing, so that the same inputs give the same file.
    canvas = Canvas(str(path), pagesize=size, invariant=True, pageCompression=True)
    canvas.setTitle(f"Dig sheets: {result.project.name}")
    sheet = _Sheet(Pen(canvas, (size[0] - _WIDTH) / 2, (size[1] + _HEIGHT) / 2), result)
    canvas.beginForm("blank")
    sheet.blank(left_out)
    sheet.pen.write()
    canvas.endForm()
    for page, site in enumerate(dig_sites(result, digs), 1):
        canvas.bookmarkPage(str(page))
        canvas.addOutlineEntry(site.dig.name, str(page))
        canvas.doForm("blank")
        sheet.fill(site, f"Sheet {page:,} of {len(digs):,}")
        sheet.pen.write()
        canvas.showPage()
    canvas.save()


class _Sheet:
    def __init__(self, pen: Pen, result: Result) -> None:
        self.pen, self.result, self.show = pen, result, Show(result.project.units)
        self._places = int(self.show.distance.unit.symbol == "ft")  # a tenth of a foot can miss a pit

    def blank(self, left_out: int) -> None:
        """What is the same on every page, and so is stored once."""
        pen, project, length = self.pen, self.result.project, self.show.length.unit.symbol
        length = "inches" if length == "in" else length
        simulated = " (simulated data)" * project.line.simulated
        line = f"{project.name}{simulated}. Inspection of {self.result.evidence.latest.date}."
        pen.text(0, 32, line, 8.5, colour=SOFT, room=400)
        titles = {_WHY: "Why", _FIND: "How to find it", _THERE: "What is there", _FOUND: "What was done"}
        for y, title in titles.items():
            pen.text(0, y, title, 9.5, bold=True)
            pen.lines([(0, y - 11, _WIDTH, y - 11)], INK, 0.7)
        names = ("Joint (flow →)", "Upstream weld at", "Length", "Wall", "Seam", "Length, seam found")
        for row, name in enumerate(names):
            pen.text(0, _JOINTS + 10.5 * row + 2 * (row == 5), name, 7.5, colour=SOFT)
        cells = [(_JOINT_LEFT + n * _JOINT_WIDTH, _JOINTS + 45, _JOINT_WIDTH, 13) for n in range(5)]
        pen.boxes(cells, SOFT)
        self._key()
        for top, height in (_WHOLE, _CLOSE):
            for quarter, hour in enumerate(("12", "3", "6", "9", "12")):
                pen.text(_AXIS - 4, top + height * quarter / 4 + 2, hour, 6.5, colour=SOFT, align="right")
        pen.text(0, _TABLE, f"Expected (sizes in {length})", 7.5, bold=True)
        pen.text(_BLANKS["Depth"], _TABLE, f"Found (in {length}; or depth with %)", 7.5, bold=True)
        for place, (name, x) in enumerate(_LISTED.items()):
            if name != "at":
                pen.text(x, _TABLE + 11, name, 7, colour=SOFT, align="right" if place > 2 else "left")
        for name, x in _BLANKS.items():
            pen.text(x + 2, _TABLE + 11, name, 7, colour=SOFT)
        tops = [_TABLE + 14 + row * _ROW_HEIGHT for row in range(_ROWS)]
        pen.lines([(0, y, _WIDTH, y) for y in (*tops, tops[-1] + _ROW_HEIGHT)], RULE)
        edges = [*_BLANKS.values(), _WIDTH]
        pen.boxes(
            [(x, y, edges[n + 1] - x, _ROW_HEIGHT) for n, x in enumerate(edges[:-1]) for y in tops], SOFT
        )
        self._signing()
        more = f" Later digs without a sheet yet: {left_out:,}." * bool(left_out)
        words = "Locate the pipe and confirm the reference weld before digging. This is no permit to dig."
        pen.text(0, _HEIGHT, words + more, 6.5, colour=SOFT, room=470)

    def _key(self) -> None:
        pen, x = self.pen, 84.0
        for name, (edge, fill, dash) in reversed([("to expose", (SOFT, WASH, 0)), *STYLES.items()]):
            pen.boxes([(x, _THERE - 5, 7, 5)], edge, fill, dash=dash)
            pen.text(x + 10, _THERE, name, 6.5, colour=SOFT)
            x += 19 + 3.4 * len(name)
        pen.lines([(x, _THERE - 2.5, x + 12, _THERE - 2.5)], INK, 0.7, dash=4)
        pen.text(x + 15, _THERE, "seam", 6.5, colour=SOFT)

    def _signing(self) -> None:
        pen = self.pen
        for place, repair in enumerate(_REPAIRS):
            pen.boxes([(100 + 74 * place, _FOUND - 7, 7.5, 7.5)], INK)
            pen.text(111 + 74 * place, _FOUND, repair, 7.5)
        rows = (
            ("Repair from (odometer)", "to", "Coating, as found", "Pipe-to-soil potential"),
            ("Soil, water, pH", "Comment"),
            ("Date", "Measured with", "Inspector", "Signature"),
        )
        for row, names in enumerate(rows, 1):
            y, each = _FOUND + 18.5 * row, _WIDTH / len(names)
            for place, name in enumerate(names):
                pen.text(each * place, y, name, 6.5, colour=SOFT)
                pen.lines([(each * place, y + 2.5, each * (place + 1) - 6, y + 2.5)], SOFT)

    def fill(self, site: Site, page: str) -> None:
        exposed = site.exposed
        listed = sorted(exposed[:_ROWS], key=lambda one: one.distance_m)
        origin_m = 0.0 if math.isnan(site.weld_m) else site.weld_m
        self._why(site)
        self._finding(site)
        self._joints(site)
        self._pictures(site, listed, origin_m)
        self._table(site, listed, origin_m)
        if more := len(exposed) - len(listed):
            due = sum(one.kind == DUE for one in exposed[_ROWS:])
            words = f"The dig uncovers {more:,} more, drawn above. Due among them: {due:,}."
            self.pen.text(0, _TABLE + 23 + _ROWS * _ROW_HEIGHT, words, 7, colour=SOFT)
        self.pen.text(_WIDTH, _HEIGHT, page, 6.5, colour=SOFT, align="right")

    def _why(self, site: Site) -> None:
        dig = site.dig
        pen, show, reduced_mpa = self.pen, self.show, self.result.plan.pressure_mpa
        colour = RED if dig.priority == "immediate" else BLUE
        pen.text(0, 18, f"Dig {dig.name}", 18, bold=True, room=340)
        pen.text(
            _WIDTH, 18, f"Repair by {dig.repair_by:%Y-%m-%d}", 13, bold=True, colour=colour, align="right"
        )
        pen.text(_WIDTH, 32, dig.priority.upper(), 9, bold=True, colour=colour, align="right")
        rule = f" ({dig.rule})" if dig.rule and dig.rule not in dig.reason else ""
        y = pen.wrapped(
            40, _WHY, f"Defect {dig.lead_id}: {dig.reason.rstrip('.')}{rule}.", 8.5, _WIDTH - 40, 2
        )
        facts = [f"{'If still there:' if dig.kind == VANISHED else 'Deepest'} {percent(dig.max_depth_frac)}."]
        if math.isfinite(dig.failure_pressure_ratio):
            facts.append(f"Failure pressure ratio {ratio(dig.failure_pressure_ratio)}.")
        if dig.verdict_pressure_mpa <= 0:
            facts.append("The method allows it no pressure.")
        elif math.isfinite(dig.verdict_pressure_mpa):
            facts.append(f"Allowable {show.pressure.at_most(dig.verdict_pressure_mpa)}.")
        facts.append(f"MAOP {show.pressure(site.maop_mpa)}. Diameter {show.length(site.diameter_mm)}.")
        pen.text(40, y, " ".join(facts), 8.5, room=_WIDTH - 40)
        if reduced_mpa is not None:
            words = f"The plan limits the line's pressure to {show.pressure.at_most(reduced_mpa)} for now."
            words = words if reduced_mpa > 0 else "The method allows the line no pressure for now."
            pen.text(40, y + 12, words, 8.5, bold=True, colour=RED)

    def _finding(self, site: Site) -> None:
        pen, dig, distance, known = self.pen, site.dig, self.show.distance, not math.isnan(site.weld_m)
        words = f"Expose {self._ends(dig)}"
        if known:
            offsets = dig._replace(start_m=dig.start_m - site.weld_m, end_m=dig.end_m - site.weld_m)
            words += f": {self._ends(offsets)} from the reference weld"
        pen.text(_JOINT_LEFT, _FIND, words, 8.5, bold=True, room=_WIDTH - _JOINT_LEFT)
        target, target_m = ("weld", site.weld_m) if known else ("dig", dig.start_m)
        rows = [
            *self._references("Upstream", site.upstream, target, target_m),
            *self._references("Downstream", site.downstream, target, target_m),
        ]
        if known:
            joint = f" of joint {site.joints[0].joint}" if site.joints and site.joints[0].joint else ""
            rows.insert(0, ("Reference weld", f"The upstream girth weld{joint}", f"at {distance(target_m)}"))
        if not math.isnan(dig.latitude):
            how = "as listed" if dig.from_fix_m < 0.05 else f"from a fix {distance(dig.from_fix_m)} away"
            rows.append(
                ("Latitude, longitude", f"{dig.latitude:.6f}, {dig.longitude:.6f} (lead defect)", how)
            )
        for row, (name, what, where) in enumerate(rows, 1):
            y = _FIND + 2 + 11.5 * row
            pen.text(0, y, name, 7.5, colour=SOFT)
            pen.text(_JOINT_LEFT, y, what, 7.5, room=275)
            pen.text(_WIDTH, y, where, 7.5, align="right", room=145)

    def _ends(self, dig: Row) -> str:
        return f"{' to '.join(dig_ends(dig, self.show))} {self.show.distance.unit.symbol}"

    def _references(
        self, side: str, marks: Sequence[Row], target: str, target_m: float
    ) -> list[tuple[str, str, str]]:
        rows = []
        for mark in marks:
            away_m = target_m - mark.distance_m
            way = f"{target} is {self.show.distance(abs(away_m))} {'down' if away_m >= 0 else 'up'}stream"
            rows.append(
                (f"{side} {mark.kind}", mark.name or f"At {self.show.distance(mark.distance_m)}", way)
            )
        return rows or [(side, "The listing has no marker or valve on this side.", "")]

    def _joints(self, site: Site) -> None:
        pen, show = self.pen, self.show
        if not site.joints:
            pen.text(_JOINT_LEFT, _JOINTS, "The listing has no girth welds here.", 7.5)
        for remove, joint in site.joints.items():
            x = _JOINT_LEFT + _JOINT_WIDTH * NEIGHBOURS.index(remove)
            pen.boxes([(x, _JOINTS - 9, _JOINT_WIDTH, 12)], INK, "#F1F4F7" if remove else WASH)
            cells = (
                joint.joint or BLANK,
                show.distance(joint.start_m),
                show.distance(joint.end_m - joint.start_m, self._places),
                show.length(joint.wall_mm, self._places),
                clock(joint.seam_clock_deg),
            )
            for row, cell in enumerate(cells):
                y = _JOINTS + 10.5 * row + 0.5 * bool(row)
                pen.text(x + _JOINT_WIDTH / 2, y, cell, 7.5, bold=not remove, align="centre", room=80)

    def _pictures(self, site: Site, listed: list[Row], origin_m: float) -> None:
        pen, dig, distance = self.pen, site.dig, self.show.distance
        around_mm, margin_m = math.pi * site.diameter_mm, 0.01 * (site.to_m - site.from_m)
        whole = Panel(
            _AXIS,
            _WHOLE[0],
            _WIDTH - _AXIS,
            _WHOLE[1],
            site.from_m - margin_m,
            site.to_m + margin_m,
            around_mm,
        )
        beside_m = max(0.05 * (dig.end_m - dig.start_m), (1.5 - (dig.end_m - dig.start_m)) / 2)
        ends_m = max(dig.start_m - beside_m, whole.from_m), min(dig.end_m + beside_m, whole.to_m)
        close = Panel(_AXIS, _CLOSE[0], _WIDTH - _AXIS, _CLOSE[1], *ends_m, around_mm)
        for panel in (whole, close):
            draw_pipe(pen, panel, site, origin_m, distance)
        number_features(pen, close, listed)
        along = "along the line" if math.isnan(site.weld_m) else "from the reference weld"
        words = f"Unrolled, by the clock looking downstream, in {distance.unit.symbol} {along}."
        pen.text(_AXIS, sum(_WHOLE) + 20, f"{words} Below: the dig, enlarged.", 6.5, colour=SOFT)

    def _table(self, site: Site, listed: list[Row], origin_m: float) -> None:
        pen, show = self.pen, self.show
        heading = show.distance.label("At" if math.isnan(site.weld_m) else "From weld")
        pen.text(_LISTED["at"], _TABLE + 11, heading, 7, colour=SOFT, align="right")
        for row, one in enumerate(listed, 1):
            side = one.surface if one.surface in ("external", "internal") else "metal loss"
            cells = (
                str(row),
                one.id,
                ({CORROSION: side, DUE: f"{side}, due"} | _KINDS).get(one.kind, one.kind),
                show.distance.bare(one.distance_m - origin_m, self._places),
                clock(one.clock_deg),
                BLANK if one.kind == "dent" else percent(one.depth_frac),
                show.length.bare(one.length_mm),
                show.length.bare(one.width_mm),
            )
            y, leads = _TABLE + 10 + row * _ROW_HEIGHT, site.leads(one)
            for place, (x, cell) in enumerate(zip(_LISTED.values(), cells, strict=True)):
                pen.text(x, y, cell, 7.5, bold=leads, align="right" if place > 2 else "left", room=61)
