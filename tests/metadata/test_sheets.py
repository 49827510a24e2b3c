import csv
import io
from datetime import date

import openpyxl
import pytest

from tests.support.files import below, new_collection
from tests.support.hubs import ok, unique
from tests.support.metadata import TERM, new_iri, new_site, said, send, upload, violations, write

HEADER = ["Path", "Description", "Keywords", "Method", "Measured on", "Temperature", "Replicates", "Quality checked"]
TEXT = 'Crème brûlée, "à la carte"'
EXPECTED = {
    "comment": [TEXT],
    "keyword": ["rna", "pilot"],
    "method": [TERM + "microscopy"],
    "measuredOn": ["2024-03-15"],
    "temperature": ["1234.5"],
    "replicates": ["3"],
    "qualityChecked": ["true"],
}


def row(day="2024-03-15", number="1234.5", truth="true", path="run 1/b (é).txt"):
    return [path, TEXT, "rna | pilot", "Microscopy", day, number, 3, truth]


def table(*rows, **dialect):
    out = io.StringIO()
    csv.writer(out, **dialect).writerows(rows)
    return out.getvalue()


def workbook(*rows):
    book, out = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Notes on another sheet"])
    sheet = book.create_sheet()
    for each in rows:
        sheet.append(each)
    book.save(out)
    return out.getvalue()


SAVED = {
    "clean": table(HEADER, row()),
    "excel utf-8": table(HEADER, row("3/15/2024", "1,234.5", "TRUE")).encode("utf-8-sig"),
    "excel german": table(HEADER, row("15.03.2024", "1.234,5", "WAHR"), delimiter=";").encode("cp1252"),
    "excel unicode text": table(HEADER, row("15-Mar-24", "1 234,5", "VRAI"), delimiter="\t").encode("utf-16"),
    "excel macintosh": table(HEADER, row(), lineterminator="\r").encode("mac_roman"),
    "title and gaps": "sep=;\n"
    + table(["Results; 2024"], [], [f" {h.upper()} " for h in HEADER], [""] * 8, row(), delimiter=";"),
    "windows path": table(HEADER, row(path=".\\run 1\\b (e\u0301).txt")),
    "xlsx": workbook(["Results"], [], HEADER, row(date(2024, 3, 15), 1234.5, True)),
}


@pytest.mark.parametrize("form", SAVED)
def test_however_it_was_saved_the_result_is_the_same(steward, collection, form):
    ok(upload(steward, collection, SAVED[form]), 200)

    found = said(steward, below(collection, "run 1/b (é).txt"))
    assert {name: found.get(name) for name in EXPECTED} == EXPECTED


def test_filled_cells_replace_blank_cells_keep_and_rows_add_up(steward, collection):
    label, folder = unique("Site "), below(collection, "run 1")
    one, other = new_site(steward, label), new_site(steward)
    write(steward, f'<{folder}> rdfs:comment "kept" ; dcat:keyword "old" .')
    rows = f'# a "comment\nPath,About site,Description,Keywords\n./,{label}|{other},,a,\n#x,y\n/,,,b\n'

    ok(upload(steward, folder, rows))

    found = said(steward, folder)
    assert (found["aboutSite"], found["comment"], found["keyword"]) == ([one, other], ["kept"], ["a", "b"])


def test_one_clear_value_settles_the_others(steward, collection):
    ok(
        upload(
            steward,
            collection,
            "Path\tMeasured on\tTemperature\na.txt\t01/02/2024\t1,234\nrun 1/b (é).txt\t15/02/2024\t0,5",
        )
    )

    found = said(steward, below(collection, "a.txt"))
    assert (found["measuredOn"], found["temperature"]) == (["2024-02-01"], ["1.234"])


def test_a_file_name_settles_the_code_page(steward):
    collection = new_collection(steward, steward.workspace, {"město.txt": b""})

    ok(upload(steward, collection, "Path,Description\nměsto.txt,město".encode("cp1250")))

    assert said(steward, below(collection, "město.txt"))["comment"] == ["město"]


@pytest.mark.parametrize(
    ("content", "start"),
    [
        ("Name,Description\na.txt,x", "Line 1. There is no 'Path' column"),
        ('Path,Description\na.txt,"two\nlines"\nnone.txt,x', "Line 4. File 'none.txt' not found"),
        ("Path,Description\n../other/a.txt,x", "Line 2. File '../other/a.txt' not found"),
        ("Path,Description\ngone.txt,x", "Line 2. File 'gone.txt' is deleted"),
        ("Path,Description,Method\na.txt,x,\nrun 1,,Microscopy", "Line 3. Unknown attribute: Method"),
        ("Path,Method\na.txt,Guessing", "Line 2. Column 'Method': the entity 'Guessing'"),
        ('Path,Description\na.txt,"open\n', "Line 2. The file is not valid CSV"),
        ("Path,Measured on\na.txt,01/02/2024", "Line 2. Column 'Measured on': '01/02/2024' could be 2024-02-01 or"),
        ('Path,Temperature\na.txt,"1,234"', "Line 2. Column 'Temperature': '1,234' could be 1234 or 1.234"),
        ("Path,Description,Replicates\na.txt,x,0", "Validation of the uploaded metadata failed.\na.txt: Replicates: "),
        ("Path,Description\na.txt,terns, gulls", "Line 2. Column C: 'gulls' has no heading. Name the column or clear"),
        ("Path,Temperature,\na.txt,12,5", "Line 2. Column C: '5' has no heading"),
        ("Path,,Description\na.txt,note,x", "Line 2. Column B: 'note' has no heading"),
        (
            "Path,Measured on\na.txt,24-03-15",
            "Line 2. Column 'Measured on': '24-03-15' could be 2015-03-24 or 2024-03-15",
        ),
        ("Path,Measured on\na.txt,15/03/2024\na.txt,24/04/02", "Line 3. Column 'Measured on': '24/04/02' could be"),
        ("Path,Measured on\na.txt,15-Mar-35", "Line 2. Column 'Measured on': '15-Mar-35' could be in 1935 or 2035"),
        (
            "Description,Path\n#1 of the series,a.txt",
            "Line 2. It starts with #, as a comment does, but it reads as a row",
        ),
        ("Path,Description\n#REF!,x", "Line 2. It starts with #"),
        ('Path,Description\n"#N/A",x', "Line 2. File '#N/A' not found"),
        (b"PK\x03\x04 cut short", "The file is not a readable .xlsx workbook"),
    ],
    ids=range(20),
)
def test_a_refusal_names_line_column_and_cause_and_changes_nothing(steward, collection, content, start):
    ok(steward.put(below(collection, "gone.txt"), content=b""))
    ok(steward.delete(below(collection, "gone.txt")))

    assert ok(upload(steward, collection, content), 400).text.startswith(start)
    assert "comment" not in said(steward, below(collection, "a.txt"))


def test_a_lone_word_that_two_code_pages_fit_is_refused_with_the_fix(steward, collection):
    refusal = ok(upload(steward, collection, "Path,Description\n./,town\na.txt,město".encode("cp1250")), 400)

    assert refusal.text.strip() == (
        "Line 3. Column 'Description' could be 'město' or 'mìsto'. "
        "The file is not in UTF-8, and its encoding is not clear. Save it as CSV UTF-8 or .xlsx."
    )


def test_only_five_violations_are_spelt_out(steward, collection):
    refusal = ok(upload(steward, collection, "Path,Replicates\na.txt,0|-1|-2|-3|-4|-5"), 400)

    assert refusal.text.strip().splitlines()[6:] == ["... and 2 more."]


def test_it_needs_write_access(outsider, collection):
    assert upload(outsider, collection, "Path,Description\na.txt,x").status_code == 403


def test_the_template_can_be_filled_in_and_uploaded(steward, collection):
    template = ok(steward.get("/api/metadata/template")).content
    (header,) = (line for line in template.decode("utf-8-sig").splitlines() if not line.startswith("#"))
    assert set(next(csv.reader([header]))) == {*HEADER, "About site", "About sample"}

    ok(upload(steward, collection, template + b"a.txt,From the template\r\n"))

    assert said(steward, below(collection, "a.txt"))["comment"] == ["From the template"]


def test_the_row_numbers_that_pandas_writes_need_no_heading(steward, collection):
    ok(upload(steward, collection, ",Path,Keywords\n0,a.txt,one\n1,a.txt,two"))

    assert said(steward, below(collection, "a.txt"))["keyword"] == ["one", "two"]


@pytest.mark.parametrize(("stored", "typed"), [("\u00e9", "e\u0301"), ("e\u0301", "\u00e9")])
def test_composed_and_decomposed_accents_are_one_label(steward, collection, stored, typed):
    name = unique("Relev")
    site = new_site(steward, name + stored)

    ok(upload(steward, collection, f"Path,About site\na.txt,{name}{typed}"))
    twin = send(steward, "PUT", f'<{new_iri()}> a ex:Site ; rdfs:label "{name}{typed}" .')

    assert said(steward, below(collection, "a.txt"))["aboutSite"] == [site]
    assert [each["message"] for each in violations(twin)] == ["Duplicate label"]
