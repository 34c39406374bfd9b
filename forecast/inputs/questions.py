"""The few plain questions that set up a line, and the method and rules that fit their answers.

`forecast init` and the web page both ask these, so they propose the same project.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache

from forecast.errors import InputError
from forecast.project.rules import read_rules
from forecast.project.sections.base import choice

NO_RULES = "none"
_presets = cache(read_rules)


@dataclass(frozen=True)
class Question:
    key: str
    text: str
    choices: Mapping[str, str]  # each answer with its meaning
    hint: str = ""

    def checked(self, answer: str) -> str:
        if choice(answer) not in self.choices:
            raise InputError(f'"{answer}" is not an answer', f"Use one of: {', '.join(self.choices)}.")
        return choice(answer)


@dataclass(frozen=True)
class Proposal:
    """`method` and `edition` are keys of [assessment], and `rules` of [schedule]."""

    method: str
    edition: str | None
    rules: str
    reason: str


@dataclass(frozen=True)
class Answers:
    """What the user said. `line`, and each of `runs`, holds keys of the project file with their text."""

    product: str | None = None
    location: str | None = None
    rules: str | None = None
    class_location: str | None = None
    seam: str | None = None
    line: Mapping[str, str] = field(default_factory=dict)
    runs: tuple[Mapping[str, str], ...] = ()

    @property
    def proposal(self) -> Proposal | None:
        """None until something is said of the line's service."""
        if self.product or self.location or self.rules:
            return propose(self.product, self.location, self.rules)
        return None


PRODUCT = Question("product", "What does the line carry?", {"gas": "Gas", "liquid": "Liquid"})
LOCATION = Question("location", "Where does it lie?", {"onshore": "Onshore", "offshore": "Offshore"})
CLASS_LOCATION = Question(
    "class_location",
    "Which class location?",
    {"1": "Class 1", "2": "Class 2", "3": "Class 3", "4": "Class 4"},
    "Where it varies along the line, give the highest.",
)
SEAM = Question(
    "seam",
    "What kind of seam has the pipe?",
    {
        "seamless": "Seamless",
        "saw": "Submerged-arc welded",
        "hf-erw": "High-frequency ERW",
        "lf-erw": "Low-frequency ERW",
        "flash-welded": "Flash welded",
        "lap-welded": "Lap welded",
    },
    "Some repair conditions depend on it. Leave it open if you do not know.",
)


def rules_question(product: str | None = None) -> Question:
    """Without the presets that are for another product."""
    fitting = {
        name: f"{rule.title} ({rule.source})"
        for name, rule in _presets().items()
        if product is None or product_of(name) in (product, None)
    }
    return Question("rules", "Which rules apply?", fitting | {NO_RULES: "None: the method alone decides"})


def product_of(rules: str) -> str | None:
    """A preset for one product has that in its name."""
    return next((product for product in PRODUCT.choices if product in rules.split("-")), None)


def needs_class_location(rules: str) -> bool:
    rule = _presets().get(rules)
    return bool(rule and any(condition.class_locations for condition in rule.conditions))


def needs_seam(rules: str) -> bool:
    rule = _presets().get(rules)
    return bool(rule and any(one.seam_types or one.near_seam_m is not None for one in rule.conditions))


def propose(product: str | None, location: str | None, rules: str | None = None) -> Proposal:
    """Unless others are chosen, an onshore line gets the US rules for high-consequence areas, the stricter.

    >>> propose("gas", "onshore").rules, propose("gas", "offshore").method
    ('us-gas-hca', 'dnv-a')
    """
    if location == "offshore":
        return Proposal(
            "dnv-a", "2015", rules or NO_RULES, "DNV-RP-F101 Part A is the usual method offshore."
        )
    reason = "Modified B31G is the usual method onshore, and the US rules accept it."
    return Proposal("modified-b31g", None, rules or (f"us-{product}-hca" if product else NO_RULES), reason)
