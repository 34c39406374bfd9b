"""Names in several scripts, and of absurd length, in the report and the dig sheets."""

import shutil
from pathlib import Path

import pytest
from pypdf import PdfReader

from forecast.output.pdf_text import font_runs, paragraph, text_width

CASE = Path(__file__).with_name("cases") / "files" / "pdf-scripts"
NAMES = ["北线-7", "울산 주배관", "パイプ管路", "Нитка-2", "ท่อส่งก๊าซ", "पाइपलाइन क्षेत्र", "Ống dẫn khí"]


def drawn(text):
    return "".join(run for _, run in font_runs(text, False))


@pytest.mark.parametrize("name", NAMES)
def test_every_letter_has_a_font(name):
    assert drawn(name) == name


@pytest.mark.parametrize(
    ("name", "from_the_left"),
    [("אב גד", "דג בא"), ("defect אב (ג) 12, at 5 m", "defect 12 (ג) בא, at 5 m"), ("خط", "\ufec2\ufea7")],
)
def test_right_to_left_names_are_turned_and_joined(name, from_the_left):
    assert drawn(name) == from_the_left


def test_a_conjunct_is_drawn_as_one_sign():
    assert text_width("क्ष", 10) < 0.7 * (text_width("क", 10) + text_width("ष", 10))


def test_one_word_may_take_letters_from_many_fonts():
    assert paragraph("".join(NAMES).replace(" ", "")).wrap(500, 100)[1] == pytest.approx(9 * 1.35)


def test_a_letter_without_a_font_is_spelt_out():
    assert drawn("a\U0010fffd") == "a[U+10FFFD]"


def test_the_report_and_the_dig_sheets_embed_their_fonts_and_shorten_labels(command, tmp_path):
    folder = shutil.copytree(CASE, tmp_path / "line")
    assert command("run", folder, "--out", tmp_path / "out").code == 0
    for name in ("report.pdf", "dig_sheets.pdf"):
        pages = PdfReader(tmp_path / "out" / name).pages
        fonts = [font.get_object() for page in pages for font in page["/Resources"]["/Font"].values()]
        assert {font["/BaseFont"] for font in fonts if "/FontDescriptor" not in font} <= {"/Helvetica"}
        text = "".join(page.extract_text() for page in pages)
        assert "北线" in text
        assert "X" * 100 not in text.replace("\n", "")
