"""Warnings that the user has looked into and answered under `[checks]`."""

from collections.abc import Iterable
from dataclasses import replace

from forecast.notes import Note
from forecast.project.file import Project
from forecast.project.sections.base import choice


def acknowledge(project: Project, notes: Iterable[Note]) -> tuple[Note, ...]:
    """All of a result's notes, with each acknowledged warning as a plain note that records the reason."""
    reasons, notes = project.checks.acknowledged, tuple(notes)

    def answered(note: Note) -> Note:
        if not note.warning or not (reason := reasons.get(choice(note.name))):
            return note
        text = f'{note.text} Acknowledged in the project ({note.name}): "{reason}"'
        return replace(note, text=text, warning=False, remedy="")

    raised = {choice(note.name) for note in notes if note.warning}
    idle = [
        Note(f'[checks] acknowledges "{name}", but no warning has that name.')
        for name in reasons
        if name not in raised
    ]
    return (*map(answered, notes), *idle)
