"""The instrument form, to and from PIDINST's JSON. A repeated part is a row of inputs named `group-row-column`."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple, get_args

from app.instruments.extensions import ExtensionField
from app.web.pages.posted import Form
from connectors.pids.instrument import MAX_ITEMS, RelatedType, Relation


class Column(NamedTuple):
    key: str
    label: str
    choices: tuple[str, ...] = ()
    # The key of the object that holds it, where PIDINST nests an identifier with its type.
    within: str | None = None
    input_type: str = "text"
    optional: bool = False


class Group(NamedTuple):
    key: str
    legend: str
    columns: tuple[Column, ...]
    repeats: bool = True
    required: bool = False


def _identified(part: str, *more: Column) -> tuple[Column, ...]:
    key = f"{part}Identifier"
    identifier = Column(key, "Identifier", within=key), Column(f"{key}Type", "Type of identifier", within=key)
    return Column(f"{part}Name", "Name"), *more, *identifier


_CONTACT = Column("ownerContact", "Public e-mail", input_type="email", optional=True)
GROUPS = (
    Group("owners", "Owners", _identified("owner", _CONTACT), required=True),
    Group("manufacturers", "Manufacturers", _identified("manufacturer"), required=True),
    Group("model", "Model", _identified("model"), repeats=False),
    Group("instrumentTypes", "Types of instrument", _identified("instrumentType")),
    Group(
        "dates",
        "Dates",
        (Column("date", "Date", input_type="date"), Column("dateType", "Event", ("Commissioned", "DeCommissioned"))),
    ),
    Group(
        "alternateIdentifiers",
        "Serial and inventory numbers",
        (
            Column("alternateIdentifier", "Number"),
            Column("alternateIdentifierType", "Kind", ("SerialNumber", "InventoryNumber", "Other")),
            Column("alternateIdentifierName", "Label", optional=True),
        ),
    ),
    Group(
        "relatedIdentifiers",
        "Related",
        (
            Column("relationType", "Relation", get_args(Relation)),
            Column("relatedIdentifier", "Identifier"),
            Column("relatedIdentifierType", "Type of identifier", get_args(RelatedType)),
            Column("relatedIdentifierName", "Label", optional=True),
        ),
    ),
    Group(
        "identifier",
        "A DOI or Handle that it already has",
        (Column("identifier", "Identifier"), Column("identifierType", "Type of identifier", ("DOI", "Handle"))),
        repeats=False,
    ),
)


def filled(stored: Mapping[str, Any], own_fields: list[ExtensionField]) -> Form:
    values = {"name": stored["name"], "description": stored.get("description")}
    values["measuredVariables"] = "\n".join(stored.get("measuredVariables", ()))
    for group in GROUPS:
        for at, row in enumerate(stored.get(group.key, []) if group.repeats else [stored.get(group.key, {})]):
            for column in group.columns:
                holder = row.get(column.within, {}) if column.within else row
                values[f"{group.key}-{at}-{column.key}"] = holder.get(column.key)
    for at, field in enumerate(own_fields):
        given = stored.get("extensions", {}).get(field.iri, [])
        texts = [str(each).lower() if isinstance(each, bool) else str(each) for each in _as_list(given)]
        values[f"own-{at}"] = texts if field.choices else "\n".join(texts)
    return Form(values)


def row_count(form: Form, group: Group) -> int:
    """Up to the last row with anything in it, and an empty one to add to."""
    used = max((at + 1 for at, _ in _rows(form, group)), default=0)
    return min(used + 1, MAX_ITEMS) if group.repeats else 1


def described(form: Form, own_fields: list[ExtensionField]) -> dict[str, Any]:
    given: dict[str, Any] = {"name": form.required("name"), "description": form.text("description") or None}
    given["measuredVariables"] = _lines(form.all("measuredVariables"))
    for group in GROUPS:
        rows = [row for _, row in _rows(form, group)]
        given[group.key] = rows if group.repeats else next(iter(rows), None)
        _mark_gaps(form, group)
    own = {field.iri: _lines(form.all(f"own-{at}")) for at, field in enumerate(own_fields)}
    return given | {"extensions": {iri: values for iri, values in own.items() if values}}


def _rows(form: Form, group: Group) -> Iterator[tuple[int, dict[str, Any]]]:
    for at in range(MAX_ITEMS if group.repeats else 1):
        row: dict[str, Any] = {}
        for column in group.columns:
            if text := form.text(f"{group.key}-{at}-{column.key}"):
                (row.setdefault(column.within, {}) if column.within else row)[column.key] = text
        if row:
            yield at, row


def _mark_gaps(form: Form, group: Group) -> None:
    """The registry would refuse these too, but by their JSON path."""
    rows = dict(_rows(form, group)) or ({0: {}} if group.required else {})
    for at, row in rows.items():
        for column in group.columns:
            if column.within in row if column.within else not column.optional:
                form.required(f"{group.key}-{at}-{column.key}")


def _lines(texts: list[str]) -> list[str]:
    return [line.strip() for text in texts for line in text.splitlines() if line.strip()]


def _as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]
