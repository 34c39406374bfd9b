"""Turns the docstrings' arguments and examples into Markdown, for the API reference."""

import re

import griffe


def _listed(arguments: re.Match) -> str:
    return "\n" + re.sub(r"^    (\w[\w, ]*):", r"- `\1`:", arguments[1], flags=re.MULTILINE)


class AsMarkdown(griffe.Extension):
    def on_instance(self, *, obj: griffe.Object, **_) -> None:
        if obj.docstring:
            text = re.sub(r"^Args:\n((?:    .*\n?)+)", _listed, obj.docstring.value, flags=re.MULTILINE)
            obj.docstring.value = re.sub(
                r"^>>> .*(?:\n.+)*", r"```pycon\n\g<0>\n```", text, flags=re.MULTILINE
            )
