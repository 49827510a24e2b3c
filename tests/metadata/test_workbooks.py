"""What a person sees in a workbook's cell is stored, or the table is refused. LibreOffice judges what is seen."""

import csv
import subprocess
from datetime import date, datetime, time

import openpyxl
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont

from connectors import spreadsheets
from connectors.spreadsheets.table import as_shown
from tests.support.files import below, new_collection
from tests.support.hubs import ok, unique
from tests.support.metadata import TERM, new_site, said, upload
from tests.support.outside import tool

# A value, its number format, and what the cell shows.
SHOWN = [
    (7, "000", "007"),
    (123456, "000", "123456"),
    (42, '"S-"00000', "S-00042"),
    (123456789, "000\\-00\\-0000", "123-45-6789"),
    (1.5, "0.00", "1.50"),
    (2.675, "0.0#", "2.68"),
    (0.5, "#.##", ".5"),
    (-3, "0;(0)", "(3)"),
    (-3, "00", "-03"),
    (0, '0;-0;"none"', "none"),
    (12.5, '0.0" °C"', "12.5 °C"),
    (0.455, "0.0%", "45.5%"),
    (1234.5, "General", "1234.5"),
    ("ab", '"ID-"@', "ID-ab"),
    ("007", "@", "007"),
    (True, "General", "TRUE"),
    (date(2024, 3, 5), "dd\\.mm\\.yyyy", "05.03.2024"),
    (date(2024, 3, 5), "yyyy", "2024"),
    (datetime(2024, 3, 5, 9, 7), "yy-m-d hh:mm", "24-3-5 09:07"),  # noqa: DTZ001
    (time(9, 7), "h:mm", "9:07"),
]
POWER = CellRichText("10", TextBlock(InlineFont(vertAlign="superscript"), "6"), " cells")
SITE = unique("site")
# Rows below the heading `Path` and the headings given, and ranges to merge. A pair is a value with its format.
BOOKS = {
    "shown": (["Keywords"], [["a.txt", (value, code)] for value, code, _ in SHOWN], []),
    "typed": (
        ["Temperature", "Replicates", "Measured on", "About site", "Description"],
        [[(7, "000"), (12.345, "#,##0.0"), (3, "000"), (date(2024, 3, 15), "d-mmm"), (7, f'"{SITE}"000'), POWER]],
        [],
    ),
    "merged": (
        ["Method", "Keywords", None],
        [["a.txt", "Microscopy", "one", "two"], ["b.txt"], ["007"]],
        ["B2:B4", "C1:D1"],
    ),
    "across": (["Description", "Keywords"], [["a.txt", "both"]], ["B2:C2"]),
    "error": (["Description"], [["a.txt", "fine"], ["b.txt", "#N/A"]], []),
    "formula": (["Replicates", "Description"], [["a.txt", "=1+2", '=""']], []),
    "division": (["Temperature"], [["a.txt", "=1/0"]], []),
    "percent": (["Temperature"], [["a.txt", (0.45, "0%")]], []),
    "thousands": (["Temperature"], [["a.txt", (45000, "0,")]], []),
    "hidden": (["Description"], [["a.txt", (5, ";;;")]], []),
    "gene": (["Keywords"], [["a.txt", (date(2024, 3, 1), "d-mmm")]], []),
    "long code": (["Keywords"], [["a.txt", 1234567890123456789]], []),
    "surplus": (["Description"], [["a.txt", "x", None, "beside"]], []),
}


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("workbooks")
    for name, (headings, rows, merged) in BOOKS.items():
        book = openpyxl.Workbook()
        for line, row in enumerate([["Path", *headings], *rows], 1):
            for column, content in enumerate(row, 1):
                value, code = content if isinstance(content, tuple) else (content, "General")
                book.active.cell(line, column, value).number_format = code
        for cells in merged:
            book.active.merge_cells(cells)
        book.save(folder / f"{name}.xlsx")
    return folder


def convert(files, kind, folder):
    profile = f"-env:UserInstallation={(folder.parent / 'profile').as_uri()}"
    command = [tool("soffice"), profile, "--headless", "--convert-to", kind, "--outdir", folder, *files]
    subprocess.run(command, check=True, capture_output=True)
    return folder


@pytest.fixture(scope="module", params=["openpyxl", "LibreOffice"])
def books(request, written):
    if request.param == "openpyxl":
        return written
    return convert(written.glob("*.xlsx"), "xlsx", written / "resaved")


@pytest.fixture
def folder(steward):
    return new_collection(steward, steward.workspace, dict.fromkeys(["a.txt", "b.txt", "007", "7"], b""))


def send(steward, folder, book):
    return upload(steward, folder, book.read_bytes())


def test_a_text_is_what_the_cell_shows(books):
    [table] = spreadsheets.readings((books / "shown.xlsx").read_bytes(), "Path")

    assert [as_shown(row.cells[1]) for row in table.rows] == [shown for _, _, shown in SHOWN]


def test_libreoffice_shows_the_same(written):
    saved = convert([written / "shown.xlsx"], "csv:Text - txt - csv (StarCalc):44,34,76,1,,1033", written / "csv")

    rows = list(csv.reader((saved / "shown.csv").read_text().splitlines()))
    assert [row[1] for row in rows[1:]] == [shown for _, _, shown in SHOWN]


@pytest.fixture(scope="module")
def padded_site(steward):
    new_site(steward, f"{SITE}7")
    return new_site(steward, f"{SITE}007")


def test_numbers_and_dates_keep_their_value_and_names_their_look(steward, folder, books, padded_site):
    ok(send(steward, folder, books / "typed.xlsx"))

    found = said(steward, below(folder, "007"))
    assert [found[name] for name in ("temperature", "replicates", "measuredOn", "aboutSite", "comment")] == [
        ["12.345"],
        ["3"],
        ["2024-03-15"],
        [padded_site],
        ["10⁶ cells"],
    ]


def test_a_merged_cell_holds_for_each_of_its_rows(steward, folder, books):
    ok(send(steward, folder, books / "merged.xlsx"))

    found = [said(steward, below(folder, name)) for name in ("a.txt", "b.txt", "007")]
    assert [each["method"] for each in found] == [[TERM + "microscopy"]] * 3
    assert found[0]["keyword"] == ["one", "two"]


@pytest.mark.parametrize(
    ("name", "start"),
    [
        ("across", "Line 2. Column 'Description': the cell is merged across columns"),
        ("error", "Line 3. Column 'Description': the cell shows the error #N/A"),
        ("division", "Line 2. Column 'Temperature': the "),
        ("percent", "Line 2. Column 'Temperature': '45%' is not a number"),
        ("thousands", "Line 2. Column 'Temperature': the cell holds 45000, but its format shows a multiple"),
        ("hidden", "Line 2. Column 'Description': the cell looks empty"),
        ("gene", "Line 2. Column 'Keywords': the cell holds '2024-03-01' as a number or date"),
        ("long code", "Line 2. Column 'Keywords': the cell holds '123456789012346"),
        ("surplus", "Line 2. Column D: 'beside' has no heading"),
    ],
)
def test_what_is_not_certain_is_refused(steward, folder, books, name, start):
    assert ok(send(steward, folder, books / f"{name}.xlsx"), 400).text.startswith(start)
    assert not {"comment", "keyword", "temperature"} & said(steward, below(folder, "a.txt")).keys()


def test_a_formula_counts_once_it_has_been_computed(steward, folder, books, written):
    answer = send(steward, folder, books / "formula.xlsx")

    if books == written:
        assert ok(answer, 400).text.startswith("Line 2. Column 'Replicates': the formula has no value yet")
    else:
        assert ok(answer) and said(steward, below(folder, "a.txt"))["replicates"] == ["3"]
