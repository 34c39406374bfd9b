"""The periodic report: which chapters it has, and in what order."""

from collections.abc import Iterator
from string import ascii_uppercase

from forecast.analysis.evidence import FROM_REPEAT_RUNS
from forecast.analysis.result import Result
from forecast.output.chapters.answer import answer_chapter
from forecast.output.chapters.basis import basis_chapter
from forecast.output.chapters.changes import changes_chapter
from forecast.output.chapters.crossings import crossings_chapter
from forecast.output.chapters.digs import digs_chapter
from forecast.output.chapters.field import field_chapter
from forecast.output.chapters.outlook import outlook_chapter
from forecast.output.chapters.record import data_chapter, methods_chapter
from forecast.output.chapters.scenarios import scenarios_chapter
from forecast.output.chapters.schedule import schedule_chapter
from forecast.output.chapters.strength import strength_chapter, worked_calculation
from forecast.output.chapters.vendor import vendor_chapter
from forecast.output.document import Chapter, Document
from forecast.output.wording import Show

GOVERNING_DEFECTS = 6


def line_report(result: Result) -> Document:
    subtitle = f"Integrity plan from the inspection of {result.evidence.latest.date}"
    if result.evidence.uninspected:
        subtitle = (
            f"Integrity plan from soil alone, with no inspection, counted from {result.schedule.run_date}"
        )
    if result.schedule.as_of not in (None, result.schedule.run_date):
        subtitle += f", as of {result.schedule.as_of}"
    show = Show(result.project.units)
    appendices = [
        Chapter(f"Appendix {letter}. {chapter.title}", chapter.blocks, appendix=True)
        for letter, chapter in zip(ascii_uppercase, _appendices(result, show), strict=False)
    ]
    return Document(result.project.name, subtitle, [*_chapters(result, show), *appendices])


def _chapters(result: Result, show: Show) -> Iterator[Chapter]:
    """Page one, and what its signer needs to check it."""
    yield answer_chapter(result, show)
    if result.changes:
        yield changes_chapter(result.changes)
    if predicted := result.evidence.uninspected:
        from forecast.output.chapters.segments import segments_chapter

        yield segments_chapter(result.evidence, predicted, show)
    yield digs_chapter(result.schedule, show)
    if (field := result.evidence.field) and (len(field.records) or len(field.visits)):
        yield field_chapter(field, result.schedule)
    if not predicted:
        yield schedule_chapter(result.schedule, show)
        yield vendor_chapter(result, show)
    if result.watch:
        yield outlook_chapter(result.watch, show)
    if result.study:
        yield scenarios_chapter(result.study, show, result.project.schedule.currency)
    yield basis_chapter(result, show)


def _appendices(result: Result, show: Show) -> Iterator[Chapter]:
    yield crossings_chapter(result, show)
    yield from _evidence_chapters(result, show)
    yield data_chapter(result)
    yield from _calculation_chapters(result, show)
    yield methods_chapter(result, show)


def _evidence_chapters(result: Result, show: Show) -> Iterator[Chapter]:
    """Each is imported only for a line that has it, along with the libraries behind it."""
    evidence = result.evidence
    if result.assessment.reliability:
        from forecast.output.chapters.reliability import reliability_chapter

        yield reliability_chapter(result.assessment.reliability, show)
    if evidence.exposure and not evidence.uninspected:
        from forecast.output.chapters.soil import soil_chapter

        yield soil_chapter(evidence, show)
    if evidence.matching:
        from forecast.output.chapters.matching import matching_chapter

        yield matching_chapter(
            evidence.matching, evidence.inspections, result.governing(GOVERNING_DEFECTS), show
        )
    if evidence.fit.model in FROM_REPEAT_RUNS:
        from forecast.output.chapters.repeat_growth import repeat_growth_chapter

        yield repeat_growth_chapter(evidence.fit, evidence.defects, show)


def _calculation_chapters(result: Result, show: Show) -> Iterator[Chapter]:
    if governing := result.governing(GOVERNING_DEFECTS):
        defects = result.evidence.defects
        assessed = (result.project, defects, result.evidence.fit.growth, result.assessment.acceptance)
        yield strength_chapter(*assessed, governing, show)
        steps = worked_calculation(*assessed, governing[0], show)
        yield Chapter(f"Worked calculation: defect {defects.ids[governing[0]]}", steps)
