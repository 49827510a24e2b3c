"""What a sheet's XML says beyond the values that calamine reads: formats, errors, formulas and raised digits."""

import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

from connectors.spreadsheets import number_formats
from connectors.spreadsheets.workbook_size import column_number

# A cell's line from 1, and its column from 0.
Place = tuple[int, int]
_Event = tuple[str, dict[str, str], str]

_PIECE_BYTES = 64 * 1024
_SCRIPTS = {
    "superscript": (str.maketrans("0123456789+-−=()", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁼⁽⁾"), "^"),
    "subscript": (str.maketrans("0123456789+-−=()", "₀₁₂₃₄₅₆₇₈₉₊₋₋₌₍₎"), "_"),
}
_NOT_COMPUTED = "the formula has no value yet. Open the workbook in a spreadsheet program, and save it again"


@dataclass
class Markup:
    # The number formats of filled cells, other than General.
    formats: dict[Place, str] = field(default_factory=dict)
    # Texts with raised or lowered digits, such as 10⁶.
    texts: dict[Place, str] = field(default_factory=dict)
    faults: dict[Place, str] = field(default_factory=dict)


def read(archive: zipfile.ZipFile, sheet_name: str) -> Markup:
    """Go through one sheet, cell by cell."""
    part, awaits_computing = _locate(archive, sheet_name)
    styles, scripted = _number_formats(archive), _scripted_texts(archive)
    found, runs = Markup(), _Runs()
    line, column, cell, value, has_formula = 0, -1, dict[str, str](), None, False
    for tag, attributes, text in _events(archive, part):
        if tag == "row":
            line, column = int(attributes.get("r", line + 1)), -1
        elif tag == "c":
            cell, value, has_formula = attributes, None, False
            letters = (address := cell.get("r", "")).rstrip("0123456789")
            column = column_number(letters.upper().encode()) - 1 if letters else column + 1
            line = int(address[len(letters) :] or line)
        elif tag == "f":
            has_formula = True
        elif tag == "/v":
            value = text
        elif tag == "/is":
            value = ""
            if inline := runs.finish():
                found.texts[line, column] = inline
        elif tag != "/c":
            runs.feed(tag, attributes, text)
        elif (kind := cell.get("t")) == "e":
            found.faults[line, column] = f"the cell shows the error {value}. Mend it, or clear the cell"
        # Libraries that write formulas leave out the value, or put 0 and ask for the workbook to be computed.
        elif has_formula and (value is None or (not value and kind != "str") or (awaits_computing and value == "0")):
            found.faults[line, column] = _NOT_COMPUTED
        elif value is not None:
            if code := styles.get(int(cell.get("s", 0))):
                found.formats[line, column] = code
            if kind == "s" and scripted and (shared := scripted.get(int(value))):
                found.texts[line, column] = shared
    return found


class _Runs:
    """Joins the differently styled runs of one text."""

    def __init__(self) -> None:
        self._parts: list[str] = []
        self._script, self._differs = "", False

    def feed(self, tag: str, attributes: dict[str, str], text: str) -> None:
        if tag in ("/r", "/rPh"):
            self._script = ""
        elif tag in ("vertAlign", "rPh"):
            self._script = attributes.get("val", tag)
        elif tag == "/t" and self._script != "rPh":
            if self._script in _SCRIPTS and any(map(str.isdigit, text)):
                table, mark = _SCRIPTS[self._script]
                whole = all(ord(each) in table or each.isspace() for each in text)
                text, self._differs = text.translate(table) if whole else f"{mark}({text})", True
            self._parts.append(text)

    def finish(self) -> str | None:
        """Return the text if plain joining would change its meaning, and begin the next."""
        text = "".join(self._parts) if self._differs else None
        self._parts, self._differs = [], False
        return text


def _locate(archive: zipfile.ZipFile, sheet_name: str) -> tuple[str, bool]:
    """The sheet's part, and whether the workbook asks for its formulas to be computed when it is opened."""
    relation, awaits_computing = None, False
    for tag, attributes, _ in _events(archive, "xl/workbook.xml"):
        if tag == "sheet" and attributes.get("name") == sheet_name:
            relation = next((value for name, value in attributes.items() if name.endswith(":id")), None)
        elif tag == "calcPr":
            awaits_computing = attributes.get("fullCalcOnLoad") in ("1", "true")
    for tag, attributes, _ in _events(archive, "xl/_rels/workbook.xml.rels"):
        if tag == "Relationship" and attributes.get("Id") == relation:
            return "xl/" + attributes.get("Target", "").removeprefix("/").removeprefix("xl/"), awaits_computing
    raise ValueError(f"the sheet {sheet_name} is missing")


def _number_formats(archive: zipfile.ZipFile) -> dict[int, str]:
    """The format of each cell style that has one, by the style's number."""
    codes, found, count, within = dict(number_formats.BUILT_IN), {}, 0, ""
    for tag, attributes, _ in _events(archive, "xl/styles.xml"):
        if tag in ("numFmts", "/numFmts", "cellXfs", "/cellXfs"):
            within = tag
        elif tag == "numFmt" and within == "numFmts":
            codes[int(attributes.get("numFmtId", 0))] = attributes.get("formatCode", "")
        elif tag == "xf" and within == "cellXfs":
            code = codes.get(int(attributes.get("numFmtId", 0)), number_formats.BY_LOCALE)
            if code.lower() not in ("", "@", number_formats.GENERAL.lower()):
                found[count] = code
            count += 1
    return found


def _scripted_texts(archive: zipfile.ZipFile) -> dict[int, str]:
    found, runs, count = {}, _Runs(), 0
    for tag, attributes, text in _events(archive, "xl/sharedStrings.xml"):
        if tag != "/si":
            runs.feed(tag, attributes, text)
            continue
        if whole := runs.finish():
            found[count] = whole
        count += 1
    return found


def _events(archive: zipfile.ZipFile, part: str) -> Iterator[_Event]:
    """Each start tag with its attributes, and each end tag, as `/name`, with the text before it."""
    events: list[_Event] = []
    texts: list[str] = []

    def start(name: str, attributes: dict[str, str]) -> None:
        texts.clear()
        events.append((name.rpartition(":")[2], attributes, ""))

    def end(name: str) -> None:
        events.append(("/" + name.rpartition(":")[2], {}, "".join(texts)))
        texts.clear()

    def refuse_doctype(*_: object) -> None:
        raise ValueError(f"{part} has a DOCTYPE")

    parser = expat.ParserCreate()
    parser.buffer_text, parser.StartDoctypeDeclHandler = True, refuse_doctype
    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, texts.append
    for member in (each for each in archive.namelist() if each.lower().replace("\\", "/") == part.lower()):
        with archive.open(member) as source:
            while piece := source.read(_PIECE_BYTES):
                parser.Parse(piece)
                yield from events
                events.clear()
        parser.Parse(b"", True)
        yield from events
        return
