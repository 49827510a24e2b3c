"""Applying a table as one PATCH."""

import io
from collections.abc import Iterable
from pathlib import Path

from app.accounts.user import User
from app.errors import DomainError, TooLarge
from app.metadata import changes, large_loads, model, terms
from app.metadata.change import Change
from app.metadata.changes import Method
from app.metadata.documents import Document
from app.metadata.graph import Graph
from app.metadata.permissions import Permissions
from app.metadata.sheets import PATH_COLUMN, reading
from app.metadata.terms import TYPE
from app.metadata.violations import Invalid, Violation
from app.repository import lookup
from app.repository.rule import Access
from app.store.hub import Hub
from app.store.transaction import Reader
from connectors import spreadsheets
from connectors.errors import DocumentTooLarge, FormatError
from connectors.spreadsheets import Table

MAX_BYTES = 64 * 1024 * 1024
_VIOLATIONS_SHOWN = 5


def upload(hub: Hub, user: User, target: str, content: bytes | Path) -> None:
    """Store the metadata in a table whose paths are relative to the directory `target`.

    An error's text is the whole answer.
    """

    def rehearsal(graph: Graph) -> Change:
        _require_target(graph.db, user, target)
        read = content if isinstance(content, bytes) else content.read_bytes()
        try:
            tables = spreadsheets.readings(read, PATH_COLUMN, hub.settings.csv_code_page)
            del read
            document = _only_reading(Permissions(graph, user), target, tables)
            return changes.rehearse(graph.db, user, Method.PATCH, document, graph)
        except DocumentTooLarge as error:
            raise TooLarge(str(error)) from error
        except FormatError as error:
            raise DomainError(str(error)) from error
        except Invalid as error:
            raise DomainError(_report(graph, target, error.violations), error.details) from error

    with hub.read() as db:
        _require_target(db, user, target)
    with large_loads.turn(hub, is_large=_may_be_large(content)):
        changes.write(hub, user, Method.PATCH, rehearsal)


def _may_be_large(content: bytes | Path) -> bool:
    """A workbook is packed, so its size says little."""
    with io.BytesIO(content) if isinstance(content, bytes) else content.open("rb") as source:
        return source.read(2) == b"PK" or source.seek(0, io.SEEK_END) > large_loads.LARGE_BYTES


def _require_target(db: Reader, user: User, target: str) -> None:
    if lookup.locate(db, user, target, Access.WRITE).entry.is_file:
        raise DomainError("Upload the table to the collection or directory that its paths start from.")


def _only_reading(permissions: Permissions, target: str, tables: Iterable[Table]) -> Document:
    """Where several code pages fit, the paths, headings and labels in the table often show which is meant."""
    fitting: tuple[Table, Document] | None = None
    errors = []
    for table in tables:
        try:
            document = reading.document(permissions, target, table)
        except DomainError as error:
            errors.append(error.with_traceback(None))
        else:
            fitting = fitting or (table, document)
            if document.subjects != fitting[1].subjects:
                raise _unclear_encoding(fitting[0], table)
    if not fitting:
        raise errors[0]
    return fitting[1]


def _unclear_encoding(one: Table, other: Table) -> DomainError:
    advice = "The file is not in UTF-8, and its encoding is not clear. Save it as CSV UTF-8 or .xlsx."
    for row, other_row in zip(one.rows, other.rows, strict=False):
        for heading, text, other_text in zip(one.header.cells, row.cells, other_row.cells, strict=False):
            if text != other_text:
                return DomainError(f"Line {row.line}. Column '{heading}' could be {text!r} or {other_text!r}. {advice}")
    return DomainError(f"Line {one.header.line}. {advice}")


def _report(graph: Graph, target: str, violations: list[Violation]) -> str:
    lines = ["Validation of the uploaded metadata failed."]
    for message, subject, predicate, value in violations[:_VIOLATIONS_SHOWN]:
        properties = model.of(graph.db.hub).properties(graph.values(subject, TYPE) if subject else ())
        name = next((each.name for each in properties if each.predicate == predicate), predicate)
        if subject and terms.node_id(subject):
            where = (
                graph.entries[subject].path.removeprefix(f"{target}/")
                if graph.entries[subject].path != target
                else "./"
            )
        else:
            where = graph.names.text(subject) if subject else ""
        shown = f" ({graph.names.text(value)})" if value else ""
        lines.append(": ".join(filter(None, (where, name, message + shown))))
    if len(violations) > _VIOLATIONS_SHOWN:
        lines.append(f"... and {len(violations) - _VIOLATIONS_SHOWN} more.")
    return "\n".join(lines)
