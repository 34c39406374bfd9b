"""A header as the sum of its parts: a quantity, what it is of, which one, and words that change nothing."""

import difflib
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache

from forecast.inputs.tables.names import plain_words

NEUTRAL, OTHER = "neutral", "other"
_ASIDE = (NEUTRAL, "greatest", "least", "nominal")
_LONGEST_PHRASE = 3
_LONGEST_WORD, _SHORTEST_GUESS = 40, 4
_UNSPACED = re.compile("[\u3400-\u9fff]")

# The field; the parts that name it, in any one of these ways; and the parts that may come with them.
_RULES = (
    ("tolerance", "tolerance", "depth loss wall"),
    ("remaining_wall", "remaining wall", "least nominal joint"),
    ("depth", "depth | loss", "depth loss greatest wall relative external internal"),
    ("joint_length", "joint length", "nominal"),
    ("length", "length | extent axial | extent", "axial greatest loss cluster"),
    ("width", "width | extent around | length around", "around greatest loss cluster"),
    ("wall", "wall", "nominal joint line"),
    ("seam_clock", "seam clock | seam position", "position around"),
    ("seam_distance", "seam distance | seam offset", "around"),
    ("pipe_type", "seam type | joint type", "joint"),
    ("weld_offset", "weld distance | relative distance | relative position | upstream distance | offset"
     " | joint distance | weld", "weld upstream relative start axial joint distance position"),
    ("centre_distance", "centre distance | centre position", "start axial"),
    ("deepest_distance", "greatest distance | greatest position", "start axial depth"),
    ("end_distance", "end distance | end position", "start axial"),
    ("distance", "distance | position", "start axial line run number position loss"),
    ("distance", "start", ""),
    ("start_clock", "start clock", "position around"),
    ("deepest_clock", "greatest clock", "position around depth"),
    ("clock", "clock | position", "position around centre loss"),
    ("surface", "surface | internal external | position",
     "surface internal external position wall type joint loss"),
    ("cluster", "cluster number", ""),
    ("joint", "joint | weld", "joint weld number upstream"),
    ("id", "number", "run"),
    ("type", "type", "loss"),
    ("smys", "smys", "joint least nominal"),
    ("grade", "grade", "joint"),
    ("diameter", "diameter", "joint line external nominal"),
    ("vendor_burst", "burst", "pressure"),
    ("vendor_safe", "safe", "pressure greatest"),
    ("erf", "erf", ""),
    ("pressure", "pressure", "greatest line"),
    ("elevation", "elevation", "joint"),
    ("latitude", "latitude", "start"),
    ("longitude", "longitude", "start"),
    ("comment", "comment", ""),
)  # fmt: skip
_WAYS = [
    (field, set(way.split()), {*way.split(), *optional.split()})
    for field, ways, optional in _RULES
    for way in ways.split("|")
]


@dataclass(frozen=True)
class Parts:
    """`core` is the header less the words that only qualify it."""

    meanings: frozenset[str]
    unknown: tuple[str, ...]
    core: str

    def fields(self) -> Iterator[str]:
        """Those that the parts could name, the likeliest first."""
        return (field for field, needed, allowed in _WAYS if needed <= self.meanings <= allowed)


class Lexicon:
    """Knows words when they are run together, cut short or slightly misspelt."""

    def __init__(self, meanings: Mapping[str, str]) -> None:
        self._words = {plain_words(word): meaning for word, meaning in meanings.items() if "*" not in word}
        stems = {word: meaning for word, meaning in meanings.items() if "*" in word}
        patterns = (r"\w* ?".join(map(plain_words, word.split("*"))).rstrip(" ?") for word in stems)
        self._stems, self._of_stems = (
            re.compile("|".join(f"({one})" for one in patterns) or "(?!)"),
            [*stems.values()],
        )
        # What a shortened or misspelt word could stand for, by first letter.
        self._whole: dict[str, dict[str, str]] = defaultdict(dict)
        for word, meaning in meanings.items():
            if len(plain := plain_words(word)) > _SHORTEST_GUESS and " " not in plain:
                self._whole[plain[0]][plain] = meaning
        self._guessed = lru_cache(maxsize=4096)(self._guess)

    def parts(self, words: list[str]) -> Parts:
        """
        >>> lexicon = Lexicon({"flaw": "neutral", "length": "length", "maximum": "greatest"})
        >>> [list(lexicon.parts(text.split()).fields()) for text in ("flawlength", "lenght maxim")]
        [['length'], ['length']]
        """
        found = list(self._read(words))
        if any(meaning is None for _, meaning in found):  # a lone letter means little among strange words
            found = [
                (word, None if word.isascii() and len(word) == 1 else meaning) for word, meaning in found
            ]
        return Parts(
            frozenset(meaning for _, meaning in found if meaning and meaning != NEUTRAL),
            tuple(word for word, meaning in found if meaning is None),
            "".join(word for word, meaning in found if meaning not in _ASIDE).replace(" ", "")
            or "".join(words),
        )

    def _read(self, words: list[str]) -> Iterator[tuple[str, str | None]]:
        while words:
            for count in range(min(_LONGEST_PHRASE, len(words)), 0, -1):
                if meaning := self._meaning(phrase := " ".join(words[:count])):
                    yield phrase, meaning
                    break
            else:
                yield from self._guessed(words[0])
            words = words[count:]

    def _meaning(self, phrase: str) -> str | None:
        if phrase not in self._words and (stem := self._stems.fullmatch(phrase)):
            return self._of_stems[(stem.lastindex or 1) - 1]
        return self._words.get(phrase)

    def _guess(self, word: str) -> list[tuple[str, str | None]]:
        if len(word) > _LONGEST_WORD or not word.isalpha():
            return [(word, None)]
        if len(pieces := self._pieces(word)) > 1:
            return list(self._read(pieces))
        whole = self._whole.get(word[0], {}) if len(word) >= _SHORTEST_GUESS else {}
        if len(longer := {meaning for one, meaning in whole.items() if one.startswith(word)}) == 1:
            return [(word, longer.pop())]
        alike = [one for one in whole if abs(len(one) - len(word)) <= 1 and len(word) > _SHORTEST_GUESS]
        # Taking a word for another quantity silences its column, so that needs a closer likeness.
        close = difflib.get_close_matches(word, alike, n=1, cutoff=0.8)
        if close and whole[close[0]] == OTHER:
            close = difflib.get_close_matches(word, close, cutoff=0.85)
        return [(word, whole[close[0]] if close else None)]

    def _pieces(self, word: str) -> list[str]:
        """The fewest known words that make up this one, if any do."""
        least = 1 if _UNSPACED.search(word) else 3
        best: dict[int, list[str]] = {0: []}
        for end in range(1, len(word) + 1):
            ways = [
                [*best[start], word[start:end]]
                for start in best
                if word[start:end] in self._words
                and (end - start >= least or (start and end == len(word) > 6))
            ]
            if ways:
                best[end] = min(ways, key=len)
        return best.get(len(word), [])
