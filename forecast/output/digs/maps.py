"""The digs of the plan as points on a map: GeoJSON (RFC 7946) for a GIS, and KML for a handset."""

import html
import json
import re
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

import pandas as pd

from forecast.output.wording import Show, percent

FORMAT_VERSION = 1
_PROPERTIES = [
    "name", "priority", "repair_by", "reason", "rule", "start_m", "end_m", "joint", "weld_offset_m",
    "clock_deg", "lead_id", "defects", "max_depth_frac", "failure_pressure_ratio", "from_fix_m",
]  # fmt: skip
_NOT_IN_XML = re.compile("[\x00-\x1f\ufffe\uffff]")
_KML_COLOURS = {"immediate": "ff005ed5", "scheduled": "ffb27200"}  # alpha, blue, green, red


def write_maps(digs: pd.DataFrame, title: str, show: Show, folder: Path) -> None:
    """`digs` have the columns of `Route.at` too. One without a place is left out of the KML."""
    table = digs[[*_PROPERTIES, "longitude", "latitude"]].assign(repair_by=digs["repair_by"].astype("str"))
    rows = json.loads(table.round(7).to_json(orient="records"))
    features = [_feature(row) for row in rows]
    layer = {"type": "FeatureCollection", "format_version": FORMAT_VERSION, "name": title}
    text = json.dumps(layer | {"features": features}, ensure_ascii=False)
    (folder / "digs.geojson").write_text(text + "\n", encoding="utf-8")
    placemarks = [_placemark(row, show) for row in rows if row["latitude"] is not None]
    (folder / "digs.kml").write_text(_kml(title, placemarks), encoding="utf-8")


def _feature(row: dict[str, Any]) -> dict[str, Any]:
    point = {"type": "Point", "coordinates": [row["longitude"], row["latitude"]]}
    return {
        "type": "Feature",
        "id": row["name"],
        "geometry": None if row["latitude"] is None else point,
        "properties": {name: row[name] for name in _PROPERTIES},
    }


def _xml(text: str) -> str:
    return escape(_NOT_IN_XML.sub(" ", text))


def _placemark(dig: dict[str, Any], show: Show) -> str:
    joint = f", joint {dig['joint']}" if dig["joint"] else ""
    words = (
        f"{dig['priority'].capitalize()}: repair by {dig['repair_by']}. "
        f"Defect {dig['lead_id']}: {dig['reason'].rstrip('.')}. Deepest {percent(dig['max_depth_frac'])}. "
        f"From {show.distance(dig['start_m'])} to {show.distance(dig['end_m'])}{joint}. "
        f"The nearest listed coordinates are {show.distance(dig['from_fix_m'])} away."
    )
    # Viewers read a description as HTML, so it is escaped twice.
    return (
        f"<Placemark><name>{_xml(dig['name'])}</name><description>{_xml(html.escape(words))}</description>"
        f"<styleUrl>#{dig['priority']}</styleUrl>"
        f"<Point><coordinates>{dig['longitude']:.7f},{dig['latitude']:.7f}</coordinates></Point></Placemark>"
    )


def _kml(title: str, placemarks: list[str]) -> str:
    styles = [
        f'<Style id="{priority}"><IconStyle><color>{colour}</color></IconStyle></Style>'
        for priority, colour in _KML_COLOURS.items()
    ]
    head = '<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2"><Document>'
    return "\n".join([head, f"<name>{_xml(title)}</name>", *styles, *placemarks, "</Document></kml>\n"])
