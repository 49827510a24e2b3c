"""The metadata of a record in B2SHARE's terms. Its JSON form is that API's, and is stored."""

import json
from functools import cache
from typing import Any, Literal

import msgspec

from app.errors import DomainError
from app.publishing.fields import Line, Prose


class Part(msgspec.Struct, omit_defaults=True, forbid_unknown_fields=True): ...


class Title(Part):
    title: Line
    type: Line | None = None
    language: Line | None = None


class Description(Part):
    description: Prose
    description_type: Line = ""
    language: Line | None = None


class Affiliation(Part):
    affiliation_name: Line
    affiliation_identifier: Line | None = None
    scheme: Line | None = None
    scheme_uri: Line | None = None


class NameIdentifier(Part):
    name_identifier: Line
    scheme: Line | None = None
    scheme_uri: Line | None = None


class Person(Part, kw_only=True):
    given_name: Line | None = None
    family_name: Line | None = None
    name_type: Line | None = None
    affiliations: list[Affiliation] = []
    name_identifiers: list[NameIdentifier] = []


class Creator(Person):
    creator_name: Line


class Contributor(Person):
    contributor_name: Line
    contributor_type: Line


class Keyword(Part):
    keyword: Line
    scheme: Line | None = None
    scheme_uri: Line | None = None


class Discipline(Part):
    discipline_name: Line
    discipline_identifier: Line | None = None
    scheme: Line | None = None
    scheme_uri: Line | None = None


class Language(Part):
    language_name: Line
    language_identifier: Line | None = None
    scheme: Line | None = None
    scheme_uri: Line | None = None


class ResourceType(Part):
    resource_type_general: Line
    resource_type: Line | None = None
    resource_type_description: Line | None = None


class Instrument(Part):
    instrument_name: Line
    instrument_identifier: Line | None = None
    instrument_identifier_type: Line | None = None


class Licence(Part):
    license: Line
    license_uri: Line | None = None
    license_identifier: Line | None = None
    scheme: Line | None = None
    scheme_uri: Line | None = None


class AlternateIdentifier(Part):
    alternate_identifier: Line
    alternate_identifier_type: Line


class RelatedIdentifier(Part):
    related_identifier: Line
    relation_type: Line
    related_identifier_type: Line | None = None
    resource_type_general: Line | None = None


class Funding(Part):
    funder_name: Line
    funder_identifier: Line | None = None
    funder_identifier_type: Line | None = None
    award_number: Line | None = None
    award_uri: Line | None = None
    award_title: Line | None = None


class Point(Part):
    point_longitude: float
    point_latitude: float


class Box(Part):
    westbound_longitude: float
    southbound_latitude: float
    eastbound_longitude: float
    northbound_latitude: float


class Place(Part):
    place: Line | None = None
    point: Point | None = None
    box: Box | None = None


class Range(Part):
    start_date: Line | None = None
    end_date: Line | None = None


class Periods(Part):
    ranges: list[Range] = []
    spans: list[Line] = []


class ExternalFile(Part):
    key: Line
    pid: Line = msgspec.field(name="ePIC_PID")


class Metadata(Part):
    community: Line
    open_access: bool | None = None
    publication_state: Literal["draft", "submitted", "published"] | None = None
    community_specific: dict[str, Any] | None = None
    titles: list[Title] = []
    descriptions: list[Description] = []
    creators: list[Creator] = []
    contributors: list[Contributor] = []
    contact_email: Line | None = None
    publisher: Line | None = None
    publication_date: Line | None = None
    embargo_date: Line | None = None
    version: Line | None = None
    license: Licence | None = None
    keywords: list[Line | Keyword] = []
    disciplines: list[Line | Discipline] = []
    language: Line | None = None
    languages: list[Language] = []
    resource_types: list[ResourceType] = []
    instruments: list[Instrument] = []
    alternate_identifiers: list[AlternateIdentifier] = []
    related_identifiers: list[RelatedIdentifier] = []
    funding_references: list[Funding] = []
    spatial_coverages: list[Place] = []
    temporal_coverages: Periods | None = None
    external_pids: list[ExternalFile] = []


# Which the hub sets.
READ_ONLY = ("$schema", "owners", "DOI", "ePIC_PID", "files", "_pid", "_oai", "_files", "_deposit")
_REQUIRED = ["community", "titles", "open_access", "publication_state", "community_specific"]
_DIALECT = "http://json-schema.org/draft-04/schema#"


def checked(document: object) -> Metadata:
    try:
        return msgspec.convert(document, Metadata)
    except msgspec.ValidationError as error:
        raise DomainError(f"The metadata is not valid: {error}.") from error


@cache
def json_schema(*, draft: bool) -> dict[str, Any]:
    """Made from the types above, so it says what is checked. Clients expect `allOf`, and follow no `$ref`."""
    _, definitions = msgspec.json.schema_components([Metadata], ref_template="{name}")

    def inlined(node: dict[str, Any]) -> dict[str, Any]:
        if "$ref" in node:
            return expanded(node["$ref"])
        return {key: value for key, value in node.items() if (key, value) != ("required", [])}

    def expanded(name: str) -> dict[str, Any]:
        found: dict[str, Any] = json.loads(json.dumps(definitions[name]), object_hook=inlined)
        return found

    root = expanded("Metadata")
    root["properties"] |= {name: {} for name in READ_ONLY}
    return {"$schema": _DIALECT, "allOf": [root if draft else root | {"required": _REQUIRED}]}
