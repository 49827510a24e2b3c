"""From a table to the document that it stands for."""

import unicodedata
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from app.errors import DomainError
from app.metadata import documents, model, terms, write_limits
from app.metadata.documents import Document
from app.metadata.graph import Graph
from app.metadata.model import Property
from app.metadata.permissions import Permissions
from app.metadata.sheets import PATH_COLUMN, VALUE_SEPARATOR
from app.metadata.sheets.cells import Cell, Values
from app.metadata.terms import FS, Term
from connectors.errors import FormatError
from connectors.spreadsheets import Row, Table, heading_key
from connectors.spreadsheets.table import as_shown, is_error_value


def document(permissions: Permissions, target: str, table: Table) -> Document:
    """Read a table's rows as statements about the files that they name."""
    path_column = [heading_key(each) for each in table.header.cells].index(heading_key(PATH_COLUMN))
    rows = list(_subjects(permissions.graph, target, table, path_column))
    try:
        table.require_headings([row for row, _ in rows])
    except FormatError as error:
        raise DomainError(str(error)) from error
    cells = partial(_cells, permissions.graph, table.header.cells, rows, path_column)
    values = Values(permissions, cells(), table.separator)

    def statements() -> Iterator[tuple[Term, str, Term]]:
        for cell in cells():
            try:
                yield cell.subject, cell.property.predicate, values.of(cell)
            except ValueError as error:
                raise DomainError(f"Line {cell.line}. Column '{cell.heading}': {error}.") from error

    return replace(documents.from_terms(statements()), iris=[])


def _cells(graph: Graph, headings: list[str], rows: list[tuple[Row, Term]], path_column: int) -> Iterator[Cell]:
    allowance = write_limits.Room().triples
    classes = model.of(graph.db.hub).classes
    columns: dict[str, list[Property | None]] = {}
    for row, subject in rows:
        kind = graph.entries[subject].kind
        if kind not in columns:
            columns[kind] = [_property(classes[FS + kind].properties, heading) for heading in headings]
        for index, (heading, found, text) in enumerate(zip(headings, columns[kind], row.cells, strict=False)):
            if index == path_column or not text or not heading:
                continue
            if found is None:
                names = ", ".join(each.name for each in classes[FS + kind].properties if each.editable)
                raise DomainError(f"Line {row.line}. Unknown attribute: {heading}\nA {kind.lower()} has: {names}.")
            allowance.take(text.count(VALUE_SEPARATOR) + 1)
            parts = map(str.strip, text.split(VALUE_SEPARATOR)) if VALUE_SEPARATOR in text else [text]
            yield from (Cell(row.line, heading, subject, found, part) for part in parts if part)


def _property(properties: tuple[Property, ...], heading: str) -> Property | None:
    forward = [each for each in properties if not each.inverse]
    exact = [each for each in forward if each.name == heading]
    alike = exact or [each for each in forward if heading_key(each.name) == heading_key(heading)]
    return alike[0] if len({each.predicate for each in alike}) == 1 else None


def _subjects(graph: Graph, target: str, table: Table, column: int) -> Iterator[tuple[Row, Term]]:
    written = {row.line: _path(row, column) for row in (*table.rows, *table.comments)}
    write_limits.require_few_files(len(set(written.values())))
    spellings = {text: _spellings(target, text) for text in set(written.values())}
    nodes = graph.names.node_ids({path for paths in spellings.values() for path in paths})
    named = {
        text: terms.of_node(nodes[path]) for text, paths in spellings.items() for path in paths[::-1] if path in nodes
    }
    write_limits.Room().load(graph, set(named.values()))
    for row in table.comments:
        if written[row.line] in named or is_error_value(row.cells[0]):
            raise DomainError(
                f"Line {row.line}. It starts with #, as a comment does, but it reads as a row for "
                f"'{written[row.line]}'. Put quotes round its first cell, or remove the line."
            )
    for row in table.rows:
        subject = named.get(text := written[row.line])
        if subject and not graph.entries[subject].deleted_at:
            yield row, subject
        elif subject:
            raise DomainError(f"Line {row.line}. File '{text}' is deleted.")
        # A spreadsheet program may have put quotes round a comment.
        elif not row.cells[0].startswith("#") or is_error_value(row.cells[0]):
            fault = f"File '{text}' not found below /{target}" if text else f"Column '{PATH_COLUMN}' is empty"
            raise DomainError(f"Line {row.line}. {fault}.")


def _path(row: Row, column: int) -> str:
    try:
        return as_shown(row.cells[column]) if column < len(row.cells) else ""
    except ValueError as error:
        raise DomainError(f"Line {row.line}. Column '{PATH_COLUMN}': {error}.") from error


def _spellings(target: str, relative: str) -> list[str]:
    """As written first. macOS stores the accents of a name apart from their letters, and a keyboard does not."""
    if not relative or "\x00" in relative:
        return []
    below = [name for part in relative.replace("\\", "/").split("/") if (name := part.strip(" ")) not in ("", ".")]
    forms = [below, *([unicodedata.normalize(form, name) for name in below] for form in ("NFC", "NFD"))]
    return list(dict.fromkeys("/".join([target, *names]) for names in forms))
