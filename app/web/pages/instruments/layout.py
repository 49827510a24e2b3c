"""The instrument form, to and from PIDINST's JSON."""

from collections.abc import Iterable, Mapping
from typing import Any, get_args

from app.instruments.extensions import ExtensionField
from app.web.pages import forms
from app.web.pages.forms import Field, Group
from app.web.pages.posted import Form
from connectors.pids.instrument import RelatedType, Relation


def _group(name: str, label: str, noun: str, *parts: Field, **more: Any) -> Group:
    return Group(name, label, noun, parts, separator="-", **more)


def _options(choices: Iterable[str]) -> list[tuple[str, str]]:
    return [(each, each) for each in ("", *choices)]


def _choice(name: str, label: str, choices: Iterable[str]) -> Field:
    return Field(name, label, "select", required=True, options=_options(choices))


def _identified(part: str, *more: Field) -> tuple[Field, ...]:
    """PIDINST nests an identifier with its type."""
    key = f"{part}Identifier"
    return (
        Field(f"{part}Name", "Name", required=True),
        *more,
        Field(key, "Identifier", required=True, path=f"{key}.{key}"),
        Field(f"{key}Type", "Type of identifier", required=True, path=f"{key}.{key}Type"),
    )


BASICS = (
    Field("name", "Name *", required=True),
    Field("description", "Description", "textarea"),
    Field("measuredVariables", "What it measures", "lines", "One variable on each line."),
)
_CONTACT = Field("ownerContact", "Public e-mail", "email")
GROUPS = (
    _group("owners", "Owners *", "owner", *_identified("owner", _CONTACT), required=True),
    _group("manufacturers", "Manufacturers *", "manufacturer", *_identified("manufacturer"), required=True),
    _group("model", "Model", "model", *_identified("model"), repeats=False),
    _group("instrumentTypes", "Types of instrument", "type", *_identified("instrumentType")),
    _group(
        "dates",
        "Dates",
        "date",
        Field("date", "Date", "date", required=True),
        _choice("dateType", "Event", ("Commissioned", "DeCommissioned")),
    ),
    _group(
        "alternateIdentifiers",
        "Serial and inventory numbers",
        "number",
        Field("alternateIdentifier", "Number", required=True),
        _choice("alternateIdentifierType", "Kind", ("SerialNumber", "InventoryNumber", "Other")),
        Field("alternateIdentifierName", "Label"),
        starts_open=True,
    ),
    _group(
        "relatedIdentifiers",
        "Related",
        "related item",
        _choice("relationType", "Relation", get_args(Relation)),
        Field("relatedIdentifier", "Identifier", required=True),
        _choice("relatedIdentifierType", "Type of identifier", get_args(RelatedType)),
        Field("relatedIdentifierName", "Label"),
    ),
    _group(
        "identifier",
        "A DOI or Handle that it already has",
        "identifier",
        Field("identifier", "Identifier", required=True),
        _choice("identifierType", "Type of identifier", ("DOI", "Handle")),
        repeats=False,
    ),
)


def of_site(own_fields: Iterable[ExtensionField]) -> dict[str, Field]:
    """Make a field for each of the site's own properties, by its IRI."""
    return {each.iri: _own_field(f"own-{at}", each) for at, each in enumerate(own_fields)}


def filled(stored: Mapping[str, Any], own_fields: list[ExtensionField]) -> Form:
    """Show a stored description in the form."""
    own = of_site(own_fields)
    given = {own[iri].name: values for iri, values in stored.get("extensions", {}).items() if iri in own}
    lists = {name: each if isinstance(each, list) else [each] for name, each in given.items()}
    singles = {each.name: next(iter(lists.get(each.name, ())), None) for each in own.values() if not each.is_list}
    return Form(forms.written((*BASICS, *GROUPS, *own.values()), {**stored, **lists, **singles}))


def described(form: Form, own_fields: list[ExtensionField]) -> dict[str, Any]:
    """Read the form as the registry takes it."""
    own = {iri: forms.typed(form, each) for iri, each in of_site(own_fields).items()}
    return forms.read(form, (*BASICS, *GROUPS)) | {"extensions": {iri: texts for iri, texts in own.items() if texts}}


def _own_field(name: str, shape: ExtensionField) -> Field:
    kind = "select" if shape.choices else "lines" if shape.repeatable else "text"
    return Field(
        name,
        shape.name + " *" * shape.required,
        kind,
        f"{shape.description or ''}{' One on each line.' * (kind == 'lines')}",
        many=shape.repeatable and kind == "select",
        options=_options(shape.choices),
        show=lambda value: str(value).lower() if isinstance(value, bool) else str(value),
    )
