"""A table to fill in, made from the model."""

import csv
import io

from app.metadata.model import Model, Property
from app.metadata.sheets import PATH_COLUMN, VALUE_SEPARATOR
from app.metadata.terms import FS, XSD

_KINDS = ("File", "Directory", "Collection")
_EXAMPLES = {"date": "2024-03-15", "dateTime": "2024-03-15T09:30:00Z", "boolean": "true", "string": "Some text"}
_ADVICE = (
    "Fill in a row for each file or directory, and upload the table to the directory that the paths start from.",
    f"A filled cell replaces what is stored, and an empty one changes nothing. Put {VALUE_SEPARATOR} between values.",
    "Name an entity by its label or its IRI. Lines that start with # are skipped.",
)


def template(model: Model) -> str:
    """Write the CSV table that a user fills in to describe many files."""
    columns: dict[str, Property] = {}
    for each in model.properties(FS + kind for kind in _KINDS):
        if each.editable:
            columns.setdefault(each.name, each)
    comments = [*_ADVICE, "", *_legend(model, list(columns.values())), ""]
    examples = [
        _example(model, path, FS + kind, columns)
        for path, kind in (("./", "Collection"), ("folder", "Directory"), ("folder/file.txt", "File"))
    ]
    lines = [*(f"# {line}".rstrip() for line in comments), _row([PATH_COLUMN, *columns]), *(f"# {e}" for e in examples)]
    return "\r\n".join([*lines, ""])


def _legend(model: Model, columns: list[Property]) -> list[str]:
    rows = [
        ("COLUMN", "DESCRIPTION", "TYPE", "CARDINALITY", "PREDICATE"),
        (PATH_COLUMN, "The relative path; ./ is the directory itself.", "string", "1..1", ""),
    ]
    for each in columns:
        cardinality = f"{each.min_count}..{'*' if each.max_count is None else each.max_count}"
        rows.append((each.name, " ".join(each.description.split()), _type(model, each), cardinality, each.predicate))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)) for row in rows]


def _type(model: Model, column: Property) -> str:
    if column.value_class:
        known = model.classes.get(column.value_class)
        return known.name if known else column.value_class
    return (column.datatype or "string").removeprefix(XSD)


def _example(model: Model, path: str, kind: str, columns: dict[str, Property]) -> str:
    def value(column: Property) -> str:
        one = f"{_type(model, column)} label" if column.value_class else _EXAMPLES.get(_type(model, column), "1")
        return one if column.max_count == 1 else f"{one}{VALUE_SEPARATOR}{one}"

    fitting = {each.name for each in model.classes[kind].properties}
    return _row([path, *(value(column) if name in fitting else "" for name, column in columns.items())])


def _row(cells: list[str]) -> str:
    line = io.StringIO()
    csv.writer(line, quoting=csv.QUOTE_ALL, lineterminator="").writerow(cells)
    return line.getvalue()
