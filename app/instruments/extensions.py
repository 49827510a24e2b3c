"""The site's own fields and rules for instruments, which are SHACL shapes."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from app.errors import ConfigurationError, DomainError
from app.fdp.graph import Graph, Node
from app.fdp.model.current import read_shapes
from app.fdp.shapes import violations
from app.fdp.shapes.shape import Shape
from app.fdp.shapes.shape_set import ShapeSet
from app.instruments.description import Description, Value
from app.store.hub import Hub, per_hub
from connectors.formats.values import identifiers
from connectors.rdf import RDF, SH, XSD, BlankNode, Literal, NamedNode, Namespace, Triple

SCHEMA = Namespace("https://schema.org/")
CLASS = SCHEMA.IndividualProduct
_STANDARD = ("name", "description", "owner", "manufacturer", "model", "category", "variableMeasured", "serialNumber")


class ExtensionField(NamedTuple):
    iri: str
    name: str
    description: str | None
    datatype: str | None
    is_link: bool
    required: bool
    repeatable: bool
    choices: list[str]


@per_hub
def fields(hub: Hub) -> dict[str, ExtensionField]:
    """Return the site's own fields by IRI. A shape on a standard property makes no field."""
    shapes = _shape_set(hub)
    found = map(_field, shapes.properties(shapes.targeting([CLASS])))
    return {each.iri: each for each in found if each.iri.removeprefix(SCHEMA.iri) not in _STANDARD}


def triples(hub: Hub, subject: Node, description: Description) -> list[Triple]:
    """State an instrument as the RDF that the site's shapes judge."""
    said = [Triple(subject, RDF.type, CLASS)]
    for name, texts in zip(_STANDARD, _standard_values(description), strict=True):
        said += [Triple(subject, SCHEMA[name], Literal(text)) for text in texts if text]
    for field, values in values_of(hub, description):
        said += [Triple(subject, NamedNode(field.iri), _term(field, each)) for each in values]
    return said


def values_of(hub: Hub, description: Description) -> Iterator[tuple[ExtensionField, list[Value]]]:
    """Yield each of the site's fields that the description fills, with its values."""
    for iri, field in fields(hub).items():
        given = description.extensions.get(iri, [])
        if values := given if isinstance(given, list) else [given]:
            yield field, values


def require_valid(hub: Hub, description: Description, earlier: Description | None) -> None:
    """Refuse a description that breaks the site's shapes. Values of a dropped field stay, though hidden."""
    if unknown := description.extensions.keys() - fields(hub).keys() - (earlier.extensions if earlier else {}).keys():
        offered = ", ".join(fields(hub)) or "none"
        raise DomainError(f"extensions: there is no field {min(unknown)!r}. This site has {offered}.")
    subject = BlankNode("instrument")
    if _shapes(hub) and (report := _authority(hub).report(said := triples(hub, subject, description))):
        faults = violations.worded(Graph(said), subject, violations.in_report(Graph(report), _shape_set(hub)))
        raise DomainError(f"The instrument does not fit this site's rules. {' '.join(faults)}", faults)


def require_usable_shapes(hub: Hub) -> None:
    if not hub.settings.instrument_shapes:
        return
    if not Graph(_shapes(hub)).subjects(SH.targetClass, CLASS):
        raise ConfigurationError(f"No shape in INSTRUMENT_SHAPES has the sh:targetClass {CLASS}.")
    try:
        _authority(hub).report([Triple(BlankNode(), RDF.type, CLASS)])
    except DomainError as error:
        raise ConfigurationError(f"INSTRUMENT_SHAPES are not valid SHACL. {error}") from error


@per_hub
def _shapes(hub: Hub) -> list[Triple]:
    paths = enumerate(hub.settings.instrument_shapes)
    return [each for at, path in paths for each in read_shapes(Path(path), f"instrument{at}")]


@per_hub
def _shape_set(hub: Hub) -> ShapeSet:
    return ShapeSet((), _shapes(hub))


@per_hub
def _authority(hub: Hub) -> violations.Authority:
    return violations.Authority(_shapes(hub))


def _standard_values(about: Description) -> tuple[list[str | None], ...]:
    serials = (each for each in about.alternate_identifiers if each.alternate_identifier_type == "SerialNumber")
    return (
        [about.name],
        [about.description],
        [each.owner_name for each in about.owners],
        [each.manufacturer_name for each in about.manufacturers],
        [about.model.model_name if about.model else None],
        [each.instrument_type_name for each in about.instrument_types],
        [*about.measured_variables],
        [each.alternate_identifier for each in serials],
    )


def _field(shape: Shape) -> ExtensionField:
    iri, choices = shape.predicate.value, shape.choices or []
    return ExtensionField(
        iri=iri,
        name=shape.name or iri.replace("#", "/").rpartition("/")[2],
        description=shape.description or None,
        datatype=shape.datatype and shape.datatype.value,
        is_link=shape.kinds == {NamedNode} or any(isinstance(each, NamedNode) for each in choices),
        required=shape.min_count > 0,
        repeatable=shape.max_count != 1,
        choices=[each.value for each in choices],
    )


def _term(field: ExtensionField, value: Value) -> NamedNode | Literal:
    text = str(value).lower() if isinstance(value, bool) else str(value)
    if field.is_link and (iri := identifiers.uri(text)):
        return NamedNode(iri)
    return Literal(text, datatype=NamedNode(field.datatype) if field.datatype else XSD.string)
