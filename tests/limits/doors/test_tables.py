"""The limits of uploaded tables, at their real sizes. The input is mostly what a reader skips."""

import io
import zipfile

import pytest

from tests.limits.edges import MIB, Edges, check
from tests.support.files import put
from tests.support.hubs import ok

START = b"Path,Description\ndescribed,A file\n"
MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
edges = Edges()


def upload(at, content):
    put(at.me, f"{at.folder}/described")
    return at.me.post(at.folder, data={"action": "upload_metadata"}, files={"file": ("table", content)})


@edges.at("Metadata", "A table", 64 * MIB, 413)
def table(at, size):
    """A workbook, since a zip may have anything between its members."""
    book = workbook([FIRST_ROWS], gap=size - len(workbook([FIRST_ROWS])))
    assert len(book) == size
    return upload(at, book)


@edges.at("Metadata", "A table", 1_000_000, saying="spans at most")
def rows_of_a_csv(at, count):
    return upload(at, START + b"#\n" * (count - 2))


@edges.at("Metadata", "A table", 5_000_000, saying="spans at most")
def cells_of_a_csv(at, count):
    return upload(at, START + b"#" + b"," * (count - 5))


@edges.at("Metadata", "A CSV cell", MIB, saying="field limit")
def csv_cell(at, size):
    return upload(at, b"Path,Description\ndescribed," + b"x" * size)


@edges.at("Metadata", "A CSV cell", 1000, saying="There is no")
def row_of_the_header(at, row):
    return upload(at, b"A title\n" * (row - 1) + START)


def text(address, content):
    return f'<c r="{address}" t="inlineStr"><is><t>{content}</t></is></c>'


FIRST_ROWS = (
    f'<row r="1">{text("A1", "Path")}{text("B1", "Description")}</row>'
    f'<row r="2">{text("A2", "described")}{text("B2", "A file")}</row>'
)


def workbook(sheets, shared="", gap=0):
    numbers = range(1, len(sheets) + 1)
    listed = "".join(f'<sheet name="S{n}" sheetId="{n}" r:id="r{n}"/>' for n in numbers)
    related = "".join(
        f'<Relationship Id="r{n}" Type="{RELATIONS}/worksheet" Target="worksheets/{n}.xml"/>' for n in numbers
    )
    office = f'<Relationship Id="r0" Type="{RELATIONS}/officeDocument" Target="xl/workbook.xml"/>'
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("_rels/.rels", f"<Relationships>{office}</Relationships>")
        archive.writestr(
            "xl/workbook.xml", f'<workbook xmlns="{MAIN}" xmlns:r="{RELATIONS}"><sheets>{listed}</sheets></workbook>'
        )
        archive.writestr("xl/_rels/workbook.xml.rels", f"<Relationships>{related}</Relationships>")
        archive.writestr("xl/sharedStrings.xml", f'<sst xmlns="{MAIN}">{shared}</sst>')
        archive.start_dir += gap
        for number, rows in zip(numbers, sheets, strict=True):
            sheet = f'<worksheet xmlns="{MAIN}"><sheetData>{rows}</sheetData></worksheet>'
            archive.writestr(f"xl/worksheets/{number}.xml", sheet)
    return content.getvalue()


@edges.at("Metadata", "A table", 5_000_000, saying="spans at most")
def cells_of_all_sheets(at, count):
    """Sheets that span 4 cells, 4,999,000 (ALL is column 1,000), and the rest."""
    last = count - 4 - 4_999_000
    far, near = f'<row r="4999">{text("ALL4999", "x")}</row>', f'<row r="{last}">{text(f"A{last}", "x")}</row>'
    return upload(at, workbook([FIRST_ROWS, far, near]))


@edges.at("Metadata", "A workbook", 256 * MIB, saying="MiB unpacked")
def unpacked_workbook(at, size):
    """One shared text of 1 MiB in 255 cells, and spaces for the rest."""
    shared = f"<si><t>{'x' * (MIB - len('<si><t></t></si>'))}</t></si><si/>"
    uses = "".join(f'<row r="{n}"><c r="A{n}" t="s"><v>0</v></c></row>' for n in range(1, 256))
    stored = sum(each.file_size for each in zipfile.ZipFile(io.BytesIO(workbook([FIRST_ROWS, uses], shared))).filelist)
    return upload(at, workbook([FIRST_ROWS, uses + " " * (size - 254 * MIB - stored)], shared))


@pytest.mark.parametrize(
    "rows",
    [
        pytest.param(f'<row r="1000001">{text("A1000001", "x")}</row>', id="a far row"),
        pytest.param(f'<row>{"<c><v>1</v></c>" * 100}</row><row r="900000"><c><v>1</v></c></row>', id="no addresses"),
    ],
)
def test_a_small_workbook_that_spans_too_much(hasty, rows):
    assert "spans at most" in ok(upload(hasty, workbook([FIRST_ROWS, rows])), 400).text


def test_a_workbook_that_unpacks_to_too_much(hasty):
    with zipfile.ZipFile(content := io.BytesIO(workbook([FIRST_ROWS])), "a") as archive:
        archive.writestr("filler", "")
        archive.getinfo("filler").file_size = 256 * MIB
    assert "MiB unpacked" in ok(upload(hasty, content.getvalue()), 400).text


@pytest.mark.parametrize("edge", edges)
def test_at_the_limit_and_one_past_it(hasty, edge):
    check(edge, hasty)
