"""The results of `forecast site`: two tables and a report."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from forecast.assessment.measured_pits import HORIZON_YR, METHOD
from forecast.extremes.fit import FAMILY_NAMES, GevFit
from forecast.growth.fixed import NACE_RATE_MM_PER_YR
from forecast.output.document import (
    Block,
    Bullets,
    Callout,
    Chapter,
    Document,
    Facts,
    Paragraph,
    Table,
    Tile,
    Tiles,
)
from forecast.output.files import staged, write_csv
from forecast.output.html import render_html
from forecast.output.wording import BLANK, Show, Shown, counted, number, years
from forecast.soil.outlook import Spread
from forecast.soil.sampling import DRAWS
from forecast.soil.variables import LABELS
from forecast.studies.sites import figures
from forecast.studies.sites.families import AGES_YR, SAMPLE
from forecast.studies.sites.study import SiteForecast

_LISTED, _DRAWN = 25, 3


def write_sites(result: SiteForecast, out: Path) -> None:
    with staged(out, inputs=result.sha256) as folder:
        write_csv(result.table(), folder / "sites.csv")
        write_csv(result.future_table(), folder / "future.csv")
        (folder / "report.html").write_text(render_html(site_report(result)), encoding="utf-8")


def site_lines(result: SiteForecast, most: int) -> list[str]:
    """A summary for the terminal."""
    dug, show = result.sites.excavations, Show(result.sites.excavations.units)
    lines = [f"{counted(len(dug.site), 'site')}, most urgent first. Mean (5 to 95 %) of the deepest pit:"]
    for site in result.ranking[:most]:
        depth, rate = (
            _spread(result.depth_mm, site, show.length, 1),
            show.rate(result.rate_mm_per_yr.mean[site, 0]),
        )
        interval = result.reassessment.interval_yr[site]
        due = (
            ""
            if np.isnan(interval)
            else f"; interval {years(interval)} yr ({result.reassessment.governed_by[site]})"
        )
        lines.append(f"  {dug.site[site]}: {depth} {show.length.unit.symbol}, growing at {rate}{due}")
    if len(dug.site) > most:
        lines.append(f"  and {len(dug.site) - most:,} more in sites.csv")
    if drawn := [LABELS[name] for name, rows in result.validity.drawn.items() if rows.any()]:
        lines.append(f"Drawn from the soil class where not given: {', '.join(drawn)}.")
    return lines


def site_report(result: SiteForecast) -> Document:
    dug, listed = result.sites.excavations, result.ranking[:_LISTED]
    show = Show(dug.units)
    chapters = [_summary(result, listed, show), _future(result, listed, show)]
    if assessed := [site for site in listed if not np.isnan(result.reassessment.interval_yr[site])]:
        chapters.append(_intervals(result, assessed))
    chapters += [_families(result), _basis(result, listed)]
    return Document("Pit growth at dig sites", f"{dug.path.name} · {result.model.title}", chapters)


def _summary(result: SiteForecast, listed: Sequence[int], show: Show) -> Chapter:
    dug = result.sites.excavations
    rows = [
        [
            dug.site[site],
            number(dug.pits.age_yr[site]),
            _spread(result.depth_mm, site, show.length, 1),
            show.length.bare(dug.pits.depth_mm[site], 1),
            _spread(result.rate_mm_per_yr, site, show.rate),
            show.rate.bare(result.measured_rate_mm_per_yr[site]),
            show.rate.bare(result.sites.polarisation_rate_mm_per_yr[site]),
            show.rate.bare(NACE_RATE_MM_PER_YR),
        ]
        for site in listed
    ]
    header = [
        "Site",
        "Age (yr)",
        *map(show.length.label, ("Deepest pit, model", "Measured")),
        *map(show.rate.label, ("Slope, model", "Depth over age", "Polarisation", "NACE")),
    ]
    some = (
        f" These are the {len(listed)} most urgent; sites.csv has all." if len(listed) < len(dug.site) else ""
    )
    return Chapter(
        "Now",
        [
            _tiles(result, show),
            *(Callout(str(note), "warning") for note in result.notes if note.warning),
            figures.comparison(result, listed, show),
            Table(header, rows, f"The model's mean, with its 5 to 95 % range.{some}"),
        ],
    )


def _tiles(result: SiteForecast, show: Show) -> Tiles:
    names, first = result.sites.excavations.site, result.ranking[0]
    fastest, deepest = result.rate_mm_per_yr.mean[:, 0].argmax(), result.depth_mm.p95[:, 0].argmax()
    tiles = [
        Tile(
            "Fastest mean rate", show.rate(result.rate_mm_per_yr.mean[fastest, 0]), f"site {names[fastest]}"
        ),
        Tile("Deepest 95 % bound", show.length(result.depth_mm.p95[deepest, 0], 1), f"site {names[deepest]}"),
    ]
    if not np.isnan(interval_yr := result.reassessment.interval_yr[first]):
        why = f"site {names[first]}: {result.reassessment.governed_by[first]}"
        tiles.insert(
            0,
            Tile("Shortest interval", f"{years(interval_yr)} yr", why, "plain" if interval_yr else "danger"),
        )
    return Tiles(tiles)


def _future(result: SiteForecast, listed: Sequence[int], show: Show) -> Chapter:
    columns = np.unique(np.linspace(0, len(result.years_ahead) - 1, 6).round().astype(int))
    header = ["Site", *(f"In {ahead:g} yr" if ahead else "Now" for ahead in result.years_ahead[columns])]
    depth = result.depth_mm
    rows = [
        [
            result.sites.excavations.site[site],
            *(
                f"{show.length.bare(depth.mean[site, c], 1)} ({show.length.bare(depth.p95[site, c], 1)})"
                for c in columns
            ),
        ]
        for site in listed
    ]
    caption = (
        f"Deepest pit in {show.length.unit.symbol}: the mean, with the 95 % bound. It comes from the soil "
        "alone, not from any measured pit, and takes no account of the wall. future.csv also has the "
        "rates."
    )
    pictures = [figures.one_site(result, site, show) for site in listed[:_DRAWN]]
    return Chapter("In future years", [Table(header, rows, caption), *pictures])


def _intervals(result: SiteForecast, sites: Sequence[int]) -> Chapter:
    found = result.reassessment
    rows = [
        [
            result.sites.excavations.site[site],
            years(found.interval_yr[site]),
            found.governed_by[site],
            found.limit[site] or BLANK,
            *(_life(life_yr[site]) for life_yr in found.life_yr.values()),
        ]
        for site in sites
    ]
    header = [
        "Site",
        "Interval (yr)",
        "Governed by",
        "Limit",
        *(f"Life by {name} (yr)" for name in found.life_yr),
    ]
    text = (
        f"The interval is {METHOD}, counted from the dig, for the pit left unrepaired. It uses the "
        "fastest of the site's own three rates; NACE's is for comparison. The safety class is normal "
        "unless the table says otherwise. Regulatory maximum intervals are not applied, and are often "
        "shorter."
    )
    return Chapter("Reassessment", [Paragraph(text), Table(header, rows)])


def _families(result: SiteForecast) -> Chapter:
    def cell(fit: GevFit | None) -> str:
        return f"{FAMILY_NAMES[fit.family]} ({fit.xi:+.2f})" if fit else "no fit"

    rows = [
        [f"{age:g}", *(cell(family.fits[n]) for family in result.families)] for n, age in enumerate(AGES_YR)
    ]
    text = (
        f"A GEV distribution is fitted to {SAMPLE:,} simulated depths at each age. For a soil class, all "
        "inputs are drawn and the regression's scatter is left out, which shows what the soil alone does. "
        "The scatter is lognormal, and makes a site's own tail heavy at any age."
    )
    header = ["Age (yr)", *(family.label for family in result.families)]
    caption = "The family, with ξ. It is Gumbel unless a likelihood-ratio test rejects ξ = 0 at 5 %."
    return Chapter(
        "The family by age", [Paragraph(text), figures.shape_by_age(result), Table(header, rows, caption)]
    )


def _basis(result: SiteForecast, listed: Sequence[int]) -> Chapter:
    dug, validity = result.sites.excavations, result.validity
    rows = [
        [
            dug.site[site],
            dug.pits.soils.texture[site] or "unknown",
            validity.set_name[site],
            *(number(values[site], 3) for values in (validity.k, validity.k_used, validity.alpha_used)),
            ", ".join(LABELS[name] for name, drawn in validity.drawn.items() if drawn[site]) or BLANK,
            ", ".join(flag.name for flag in result.flags if flag.rows[site]) or BLANK,
        ]
        for site in listed
    ]
    header = ["Site", "Texture", "Set", "k by regression", "k used", "α used", "Drawn inputs", "Flags"]
    blocks: list[Block] = [
        Table(header, rows, "Depth = k (age − t0)^α, in mm. A drawn input counts at its mean here.")
    ]
    if result.flags:
        flags = [[flag.name, flag.meaning, f"{flag.rows.sum():,}"] for flag in result.flags]
        blocks.append(Table(["Flag", "Meaning", "Sites"], flags))
    facts = [
        ("Model", f"{result.model.name}, version {result.model.version}"),
        ("Source", result.model.source),
        (
            "Monte Carlo",
            f"{DRAWS:,} Latin-hypercube draws, seed {result.seed}, with the regression's scatter",
        ),
        *((f"SHA-256 of {path.name}", digest) for path, digest in result.sha256.items()),
    ]
    notes = [note.text for note in result.notes if not note.warning]
    return Chapter("Basis", [*blocks, Facts(facts), *([Bullets(notes)] if notes else [])])


def _spread(spread: Spread, site: int, shown: Shown, places: int = 0) -> str:
    mean, low, high = (
        shown.bare(values[site, 0], places) for values in (spread.mean, spread.p05, spread.p95)
    )
    return f"{mean} ({low}–{high})"


def _life(life_yr: float) -> str:
    return f"> {HORIZON_YR:g}" if np.isinf(life_yr) else years(life_yr)
