"""From a table to the document that it stands for."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterator

from app.errors import DomainError
from app.metadata import model, terms
from app.metadata.documents import Document
from app.metadata.model import Property
from app.metadata.names import node_ids
from app.metadata.permissions import Permissions
from app.metadata.sheets import PATH_COLUMN, VALUE_SEPARATOR
from app.metadata.sheets.cells import Cell, Values
from app.metadata.terms import FS, Term
from connectors.spreadsheets import Row, Table, heading_key


def document(permissions: Permissions, target: str, table: Table) -> Document:
    cells = list(_cells(permissions, target, table))
    values = Values(permissions, cells, table.separator)
    subjects: dict[Term, dict[str, dict[Term, None]]] = defaultdict(lambda: defaultdict(dict))
    for cell in cells:
        try:
            subjects[cell.subject][cell.property.predicate][values.of(cell)] = None
        except ValueError as error:
            raise DomainError(f"Line {cell.line}. Column '{cell.heading}': {error}.") from error
    return Document({each: {p: tuple(found) for p, found in said.items()} for each, said in subjects.items()})


def _cells(permissions: Permissions, target: str, table: Table) -> Iterator[Cell]:
    graph, headings = permissions.graph, table.header.cells
    path_column = [heading_key(each) for each in headings].index(heading_key(PATH_COLUMN))
    classes = model.of(graph.db.hub).classes
    columns: dict[str, list[Property | None]] = {}
    for row, subject in _subjects(permissions, target, table.rows, path_column):
        kind = graph.entries[subject].kind
        if kind not in columns:
            columns[kind] = [_property(classes[FS + kind].properties, heading) for heading in headings]
        for index, (heading, found, text) in enumerate(zip(headings, columns[kind], row.cells, strict=False)):
            if index == path_column or not text or not heading:
                continue
            if found is None:
                names = ", ".join(each.name for each in classes[FS + kind].properties if each.editable)
                raise DomainError(f"Line {row.line}. Unknown attribute: {heading}\nA {kind.lower()} has: {names}.")
            parts = map(str.strip, text.split(VALUE_SEPARATOR)) if VALUE_SEPARATOR in text else [text]
            yield from (Cell(row.line, heading, subject, found, part) for part in parts if part)


def _property(properties: tuple[Property, ...], heading: str) -> Property | None:
    forward = [each for each in properties if not each.inverse]
    exact = [each for each in forward if each.name == heading]
    alike = exact or [each for each in forward if heading_key(each.name) == heading_key(heading)]
    return alike[0] if len({each.predicate for each in alike}) == 1 else None


def _subjects(permissions: Permissions, target: str, rows: list[Row], column: int) -> Iterator[tuple[Row, Term]]:
    graph = permissions.graph
    written = [row.cells[column] if column < len(row.cells) else "" for row in rows]
    spellings = {text: _spellings(target, text) for text in written}
    nodes = node_ids(graph.db, {path for paths in spellings.values() for path in paths})
    graph.load(map(terms.of_node, nodes.values()))
    for row, text in zip(rows, written, strict=True):
        subject = next((terms.of_node(nodes[path]) for path in spellings[text] if path in nodes), None)
        if subject and not graph.entries[subject].deleted_at:
            yield row, subject
        elif subject:
            raise DomainError(f"Line {row.line}. File '{text}' is deleted.")
        # A spreadsheet program may have put quotes round a comment.
        elif not row.cells[0].startswith("#"):
            fault = f"File '{text}' not found below /{target}" if text else f"Column '{PATH_COLUMN}' is empty"
            raise DomainError(f"Line {row.line}. {fault}.")


def _spellings(target: str, relative: str) -> list[str]:
    """As written first. macOS stores the accents of a name apart from their letters, and a keyboard does not."""
    if not relative or "\x00" in relative:
        return []
    below = [name for part in relative.replace("\\", "/").split("/") if (name := part.strip(" ")) not in ("", ".")]
    forms = [below, *([unicodedata.normalize(form, name) for name in below] for form in ("NFC", "NFD"))]
    return list(dict.fromkeys("/".join([target, *names]) for names in forms))
