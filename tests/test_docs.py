"""Runs the docs' `sh` and `python` blocks from a copy of data/, and reads `toml` blocks as projects.

A block with a title is added to the end of the file that the title names.
"""

import re
import shlex
import shutil
import tomllib
from pathlib import Path

import pytest

from tests.builders import make_project

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
ALL_PAGES = [
    *PAGES,
    *(page for folder in ("data", "models", "reports") for page in (ROOT / folder).rglob("*.md")),
]


def examples(page):
    block = r'^```(\w*)(?: title="([^"]+)")?\n(.*?)^```'
    blocks = re.findall(block, page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)
    return [block for block in blocks if block[0] in ("sh", "python", "toml") or block[1]]


def name(page):
    return page.relative_to(ROOT).as_posix()


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=name)
def test_the_examples_work(page, tmp_path, monkeypatch, command):
    monkeypatch.chdir(shutil.copytree(ROOT / "data", tmp_path / "data"))
    variables = {}
    for language, file, code in examples(page):
        if file:
            with Path(file).open("a", encoding="utf-8") as added:
                added.write(f"\n{code}" if added.tell() else code)
        elif language == "python":
            exec(code, variables)
        elif language == "toml":
            make_project(**tomllib.loads(code))
        else:
            for line in code.replace("\\\n", " ").splitlines():
                program, *arguments = shlex.split(line, comments=True)
                finished = command(*arguments)
                assert (program, finished.code) == ("forecast", 0), f"{line}\n{finished.err}"


@pytest.mark.parametrize("page", ALL_PAGES, ids=name)
def test_the_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!http)([^)#]+)[^)]*\)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []
