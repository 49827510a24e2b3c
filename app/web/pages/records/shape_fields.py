"""The fields that property shapes ask for."""

import hashlib
import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace

from app.fdp import values
from app.fdp.graph import Graph
from app.fdp.model.current import RecordType
from app.fdp.shapes import datatypes
from app.fdp.shapes.shape import Shape, in_reading_order, words_of
from app.fdp.values import Values
from app.web.pages.forms import Field, Group, Lookup, Part
from connectors.formats.dcat.vocabulary import SKOS
from connectors.formats.values.languages import language_name
from connectors.rdf import DCT, RDF, XSD, Literal, NamedNode, Term

MAX_DEPTH = 3
# In a row of nested fields, the hidden one that names the node which the row was made from.
NODE = "node"
_PICKED = ("URIEditor", "AutoCompleteEditor", "InstancesSelectEditor", "EnumSelectEditor")
_INPUTS = {XSD.date: "date", XSD.dateTime: "datetime-local", XSD.dateTimeStamp: "datetime-local"}


@dataclass
class Bound:
    """A property and the part of the form that edits it."""

    shape: Shape
    part: Part
    # The properties of the nodes that its rows describe, if they do.
    inner: list["Bound"] = field(default_factory=list)

    @property
    def is_required(self) -> bool:
        return self.part.label.endswith(" *")


def key_of(predicate: NamedNode) -> str:
    """Return the name under which a property is posted. It stays the same whatever else the profile holds."""
    words = re.sub("[^A-Za-z0-9]", "", words_of(predicate.value).title())[:30]
    return f"{words[:1].lower()}{words[1:]}_{hashlib.sha256(predicate.value.encode()).hexdigest()[:6]}"


def editable(shapes: Iterable[Shape], skipped: Collection[NamedNode] = ()) -> list[Shape]:
    """Choose the properties that get a field. Of the built-in shapes' many optional ones, only the named do."""
    wanted = [
        each
        for each in shapes
        if each.path not in (*skipped, RDF.type, SKOS.inScheme) and not each.is_hidden and not each.is_read_only
        if each.max_count != 0 and (each.name or not each.is_shipped)
    ]
    return in_reading_order(wanted)


class Builder:
    """Makes fields for one type of record. `stored` is what the record says now."""

    def __init__(self, kind: RecordType, known: Values, stored: Graph) -> None:
        self._kind, self._shapes, self._known = kind, kind.profile.shapes, known
        self._with_language = {
            each.predicate for each in stored if isinstance(each.object, Literal) and each.object.language
        }
        # Filled in once the form's values are known.
        self.labels: dict[str, str] = {}

    def bind(self, shape: Shape, above: tuple[NamedNode, ...] = (), *, is_supplied: bool = False) -> Bound:
        """Make the part for a property. `above` leads to it from the record, and `is_supplied` spares its star."""
        is_required = shape.min_count > 0 and not is_supplied
        name, label, many = key_of(shape.predicate), shape.label + " *" * is_required, shape.max_count != 1
        hint = " ".join(
            filter(
                None,
                (
                    shape.description,
                    values.hint(shape),
                    "Left empty, the hub fills it in." * (is_supplied and shape.min_count > 0),
                ),
            )
        )
        if inner := self.nested(shape, above):
            parts = [Field(NODE, kind="hidden"), *self.folded(inner)]
            return Bound(
                shape, Group(name, label, shape.label.lower(), parts, hint, many, starts_open=is_required), inner
            )
        if self._has_language(shape):
            texts = Field(
                "text",
                shape.label,
                "textarea" if (shape.is_multiline and not above) or shape.path == DCT.description else "text",
                width="most",
            )
            return Bound(
                shape,
                Group(
                    name,
                    label,
                    "language" if shape.unique_language else shape.label.lower(),
                    (texts, _language(shape)),
                    hint,
                    many,
                    starts_open=True,
                ),
            )
        return Bound(shape, self._control(shape, Field(name, label, hint=hint, many=many), above))

    def nested(self, shape: Shape, above: tuple[NamedNode, ...], skipped: Collection[NamedNode] = ()) -> list[Bound]:
        """Bind the properties of the nodes that are described under this one, unless they are picked from a list."""
        is_record = any(set(shape.classes) & set(each.classes) for each in self._kind.model.types.values())
        is_picked = shape.editor in _PICKED or shape.choices is not None or is_record or SKOS.Concept in shape.classes
        # A built-in form's nested fields give way where the site's profile wants a plain address.
        is_address = shape.kinds == {NamedNode} and all(each.is_shipped for each in (*shape.nodes, *shape.properties))
        if is_picked or is_address or shape.kinds == {Literal} or len(above) >= MAX_DEPTH:
            return []
        return [
            self.bind(each, (*above, shape.predicate), is_supplied=bool(each.has_values or each.defaults))
            for each in editable(self._shapes.inner(shape), skipped)
        ]

    @staticmethod
    def folded(inner: list[Bound]) -> list[Part]:
        """In a long row, the optional parts fold away."""
        folds = sum(not each.is_required for each in inner) > 2 and any(each.is_required for each in inner)
        return [replace(each.part, folds=folds and not each.is_required) for each in inner]

    def _has_language(self, shape: Shape) -> bool:
        is_asked = shape.languages is not None or shape.unique_language or "WithLang" in shape.editor
        is_text = (
            shape.choices is None and not values.takes_addresses(shape) and shape.datatypes in ([], [RDF.langString])
        )
        return shape.datatype == RDF.langString or (is_text and (is_asked or shape.path in self._with_language))

    def _control(self, shape: Shape, plain: Field, above: tuple[NamedNode, ...]) -> Field:
        if shape.choices is not None:
            names = self._known.labels(shape.choices)
            return replace(
                plain,
                kind="select",
                options=[
                    ("", "Not stated"),
                    *((values.as_text(shape, each), names.get(each.value) or _name(each)) for each in shape.choices),
                ],
            )
        if shape.datatypes == [XSD.boolean]:
            return replace(plain, kind="select", options=[("", "Not stated"), ("true", "Yes"), ("false", "No")])
        if self._known.has_suggestions(shape):
            place = " ".join((self._kind.layer, *(each.value for each in (*above, shape.predicate))))
            return replace(
                plain, kind="picker", lookup=Lookup("/records/suggestions", place, is_open=True), labels=self.labels
            )
        if values.takes_addresses(shape) or values.is_mailbox(shape):
            return replace(
                plain,
                example="name@example.org" if values.is_mailbox(shape) else None if values.hint(shape) else "https://…",
            )
        if len(shape.datatypes) == 1 and (kind := _INPUTS.get(shape.datatypes[0])):
            return replace(plain, kind=kind, hint=f"{plain.hint} {'The time is in UTC.' * (kind != 'date')}".strip())
        if shape.datatypes and shape.datatypes != [XSD.string]:
            return replace(plain, hint=f"{plain.hint} Give {datatypes.expected(shape.datatypes)}.".strip())
        return replace(plain, kind="textarea" if shape.is_multiline and not above else "text")


def _language(shape: Shape) -> Field:
    if shape.languages is None:
        return Field("language", "Language", example="en", width="narrow")
    return Field(
        "language",
        "Language",
        "select",
        options=[(each, language_name(each)) for each in shape.languages],
        width="narrow",
    )


def _name(value: Term) -> str:
    return value.value if isinstance(value, Literal) else words_of(value.value).capitalize()
