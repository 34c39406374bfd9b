"""What the plan rests on, and the warnings that page one had no room for."""

from collections.abc import Iterator

from forecast.analysis.result import Result
from forecast.output.document import Block, Bullets, Chapter, Facts, Heading, Paragraph
from forecast.output.headline import Headline
from forecast.output.wording import Show


def basis_chapter(result: Result, show: Show) -> Chapter:
    blocks: list[Block] = [Facts(list(_facts(result, show)))]
    if more := Headline(result, show).more_warnings:
        blocks += [Heading("Further warnings"), Bullets([str(note) for note in more])]
    if names := dict.fromkeys(note.name for note in result.notes if note.warning and note.name):
        text = "A warning that you know to be harmless can be acknowledged, with the reason, under [checks]."
        blocks.append(Paragraph(f"{text} This line's are named: {', '.join(names)}."))
    return Chapter("Basis", blocks)


def _facts(result: Result, show: Show) -> Iterator[tuple[str, str]]:
    acceptance, rules = result.assessment.acceptance, result.schedule.rules
    yield "Method", acceptance.method
    yield "Growth", result.evidence.fit.description.rstrip(".") + _rates(result, show)
    for rule in rules:
        yield f"Rule {rule.name}", f"{rule.source} ({rule.dated}). {rule.remark}".strip()
    unconfirmed = [*acceptance.facts.get("unconfirmed", ()), *(rule.unconfirmed for rule in rules)]
    for statement in filter(None, dict.fromkeys(unconfirmed)):
        yield "Not confirmed at its source", statement
    if (lead := result.lead) is not None:
        meanings = [flag.meaning.rstrip(".") for flag in result.flags if flag.rows[lead]]
        if meanings:
            text = ". ".join(one[0].upper() + one[1:] for one in meanings)
            yield f"Flags on defect {result.evidence.defects.ids[lead]}", f"{text}."


def _rates(result: Result, show: Show) -> str:
    rates = result.evidence.fit.growth.rate().mean[result.by_urgency]
    if not len(rates):
        return ""
    if rates.min() == rates.max():
        return f", {show.rate(rates[0])}"
    return f"; mean {show.rate(rates.mean())}, fastest {show.rate(rates.max())}"
