"""Bytes to text, for every file that people type or save."""

import codecs
import re
import unicodedata
from collections.abc import Callable
from itertools import islice
from pathlib import Path

from forecast.errors import InputError
from forecast.files import limits
from forecast.files.kinds import binary_kind
from forecast.notes import Effect, Note

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = ("cp1252", "cp1250", "mac_roman", "cp850")
_EASTERN = ("cp1251", "gb18030", "koi8_r", "cp866", "big5", "cp932")
_SAMPLE_BYTES = 2**16
_STRAY = re.compile(r"[\udc80-\udcff]")
# No tense first consonant, no rare vowel, and one of the six usual last consonants or none.
_USUAL_SYLLABLE = re.compile(
    "[^\u1101\u1104\u1108\u110a\u110d][^\u1164\u116b\u1170][\u11a8\u11ab\u11af\u11b7\u11b8\u11bc]?"
)
_HANGUL = re.compile("[\x00-\x7f\uac00-\ud7a3]+")
_CONTROL = re.compile("[\x01-\x08\x0e-\x19]")
_PADDING = re.compile('(?<!\0)\0+(?=[,;|"\t\r\n])')  # as exports of fixed width leave after a text
_SIGNS = "°±µ²³·×Ωº–—‘’“”…€"

Familiarity = Callable[[str], int]


def read_bytes(path: Path, count: int = -1) -> bytes:
    try:
        limits.refuse_past(limits.FILE_BYTES, path.stat().st_size, "bytes", path)
        with path.open("rb") as file:
            return file.read(count)
    except OSError as error:
        problem = f"cannot be read ({error.strerror})"
        raise InputError(problem, "Check the name and folder.", file=path) from None


def read_text(
    path: Path,
    encoding: str | None = None,
    familiarity: Familiarity | None = None,
    remedy: str = "Save it as UTF-8 text.",
) -> tuple[str, tuple[Note, ...]]:
    """The text, and a note if its code page was guessed.

    `familiarity` counts the known words in a trial decoding, and so settles the guess where it can.
    """
    data, notes = read_bytes(path), []
    if kind := binary_kind(data):
        raise InputError(f"is {kind}, not text", remedy, file=path)
    encoding = encoding or _unicode_form(data)
    if encoding is None and (mended := _mostly_utf8(data)):
        data, encoding = mended, "utf-8"
        notes.append(Note(f"{path.name} is UTF-8 but for a few bytes, which were read as cp1252."))
    if encoding is None:
        encoding = _code_page(data, familiarity or (lambda text: 0))
        notes.append(_guess_note(path, data, encoding, familiarity))
    text = _decoded(data, encoding)
    if text is None and b"\0" not in data:
        raise InputError(f"is not text in {encoding}", "Save it as UTF-8 text.", file=path)
    if text and "\0" in text and not _CONTROL.search(text[:_SAMPLE_BYTES]):
        text = _PADDING.sub("", text)
    if text is None or "\0" in (text := text.rstrip("\0\x1a")):
        raise InputError("is a binary file, not text", remedy, file=path)
    return text.lstrip("\ufeff"), tuple(notes)


def _guess_note(path: Path, data: bytes, page: str, familiarity: Familiarity | None) -> Note:
    """A few words in the Chinese and Korean code pages cannot be told apart by their bytes."""
    text, remedy = (
        f"{path.name} is not UTF-8 and was read as {page}.",
        "If letters look wrong, save it as UTF-8.",
    )
    sample = _sample(data) if page == "gb18030" else b""
    is_chinese = familiarity and familiarity(sample.decode(page, "replace"))
    if not is_chinese and _HANGUL.fullmatch(_decoded(sample, "euc_kr") or ""):
        return Note(f"{text} It could as well be Korean (cp949).", True, remedy, Effect.LITTLE, "code_page")
    return Note(f"{text} {remedy}")


def _decoded(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except (UnicodeError, LookupError):
        return None


def _unicode_form(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:_SAMPLE_BYTES].rstrip(b"\0")
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    if data.isascii() or data.startswith(codecs.BOM_UTF8) or _decoded(data, "utf-8") is not None:
        return "utf-8"
    return None


def _mostly_utf8(data: bytes) -> bytes | None:
    """Mends a UTF-8 file that has had a few letters pasted in from an older program."""
    text = data.decode("utf-8", "surrogateescape")
    strays = len(text) - len(data.decode("utf-8", "ignore"))
    if len(text) - len(text.encode("ascii", "ignore")) < 3 * strays:
        return None
    return _STRAY.sub(lambda byte: bytes([ord(byte[0]) & 0xFF]).decode("cp1252", "replace"), text).encode()


def _sample(data: bytes) -> bytes:
    lines = (line for line in data.splitlines(keepends=True) if not line.isascii())
    return b"".join(line[:_SAMPLE_BYTES] for line in islice(lines, 200))


def _code_page(data: bytes, familiarity: Familiarity) -> str:
    sample = _sample(data)
    trials = {page: text for page in _likely_pages(sample) if (text := _decoded(sample, page))}
    ranked = sorted(trials, key=lambda page: -familiarity(trials[page]))
    return next(page for page in ranked if _decoded(data, page) is not None)  # cp850 decodes any bytes


def _likely_pages(sample: bytes) -> list[str]:
    """Western text has its accents one by one; Cyrillic and Chinese come in runs."""
    runs = [len(run) for run in re.findall(rb"[\x80-\xff]+", sample)]
    if sum(run for run in runs if run > 2) < sum(runs) / 2:
        return [*sorted(_WESTERN, key=lambda page: _oddities(sample, page)), *_EASTERN]
    if _is_korean(sample):
        return ["cp949", *_EASTERN, *_WESTERN]
    if re.search(rb"[\xb0-\xb7\xba-\xbf]", sample) and _decoded(sample, "gb2312"):
        return ["gb18030", *_EASTERN, *_WESTERN]  # common in Chinese, and no letters in Russian
    from charset_normalizer import from_bytes

    words = b" ".join(re.findall(rb"(?:[\x80-\xff][\x40-\x7e]?)+", sample))
    likely = [match.encoding for match in from_bytes(words, cp_isolation=list(_EASTERN))]
    return [*likely, *_EASTERN, *_WESTERN]


def _is_korean(sample: bytes) -> bool:
    """Chinese read as Korean gives syllables at random, half of which Korean seldom uses."""
    letters = [
        letter for letter in _decoded(sample, "euc_kr") or "" if letter.isalpha() and not letter.isascii()
    ]
    usual = sum(bool(_USUAL_SYLLABLE.fullmatch(unicodedata.normalize("NFD", letter))) for letter in letters)
    return len(letters) > 1 and usual >= 0.85 * len(letters)


def _oddities(sample: bytes, page: str) -> int:
    """Signs that nobody types, and capitals in the middle of a word."""
    text = sample.decode(page, "replace")
    return sum(
        not (letter in _SIGNS or letter.isspace() or letter.isalpha())
        or (letter.isupper() and last.islower())
        for last, letter in zip(" " + text, text, strict=False)
        if not letter.isascii()
    )
