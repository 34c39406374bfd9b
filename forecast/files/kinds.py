"""What a file is, when it is not what was asked for."""

import re

TABLE_FORMATS = "Tables are read from CSV or other text, xlsx, xlsm, xlsb, xls, ods and Parquet."

_SIGNATURES = {
    b"%PDF": "a PDF document",
    b"PAR1": "a Parquet file",
    b"ARROW1": "an Arrow (Feather) file",
    b"PK\x03\x04": "a workbook or zip archive",
    b"\xd0\xcf\x11\xe0": "an Excel or Word file",
    b"\x1f\x8b": "a gzip archive",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"Rar!\x1a": "a RAR archive",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"II*\x00": "a picture",
    b"\x89HDF": "an HDF5 file",
    b"SQLite format 3": "a SQLite database or GeoPackage",
    b"\x00\x01\x00\x00Standard": "an Access database",
    b"\x00\x00\x27\x0a\x00\x00": "a shapefile",
    b"{\\rtf": "a Word (RTF) document",
}
_MARKUP = (
    (r"(?i)<(!doctype html|html|table)\b", "a web page (HTML)"),
    (r"<\?xml\b", "an XML file"),
    (r'\[?\s*\{\s*"[^"\n]*"\s*:', "a JSON file"),
    (r"(?s)(?=.*^\[\[run\]\])(?=.*^\[line\])", "a project file"),
)
_ARCHIVE_PARTS = {
    "word/": "a Word document",
    "ppt/": "a PowerPoint file",
    "Index/": "a Numbers file",
    "doc.kml": "a KMZ map",
}


def binary_kind(data: bytes) -> str | None:
    return next((kind for start, kind in _SIGNATURES.items() if data.startswith(start)), None)


def markup_kind(text: str) -> str | None:
    start = text[:4000].lstrip()
    return next((kind for pattern, kind in _MARKUP if re.match(pattern, start, re.MULTILINE)), None)


def archive_kind(names: list[str]) -> str:
    known = (kind for part, kind in _ARCHIVE_PARTS.items() if any(name.startswith(part) for name in names))
    return next(known, f"a zip archive (of {', '.join(name[:40] for name in names[:3])})")
