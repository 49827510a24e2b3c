"""An instrument as PIDINST 1.0 describes it. The JSON form is that standard's, and is stored."""

from typing import Annotated, Literal

import msgspec

MAX_ITEMS = 200
Name = Annotated[str, msgspec.Meta(min_length=1, max_length=1000)]
_FEW = msgspec.Meta(max_length=MAX_ITEMS)
_SOME = msgspec.Meta(min_length=1, max_length=MAX_ITEMS)

RelatedType = Literal[
    "ARK", "arXiv", "bibcode", "DOI", "EAN13", "EISSN", "Handle", "IGSN", "ISBN", "ISSN",
    "ISTC", "LISSN", "PMID", "PURL", "RAiD", "RRID", "UPC", "URL", "URN", "w3id",
]  # fmt: skip
Relation = Literal[
    "IsDescribedBy", "IsNewVersionOf", "IsPreviousVersionOf", "HasComponent", "IsComponentOf",
    "References", "HasMetadata", "WasUsedIn", "IsIdenticalTo", "IsAttachedTo",
]  # fmt: skip


class Part(msgspec.Struct, rename="camel", omit_defaults=True, forbid_unknown_fields=True): ...


class OwnIdentifier(Part):
    identifier: Name
    identifier_type: Name


class OwnerIdentifier(Part):
    owner_identifier: Name
    owner_identifier_type: Name


class Owner(Part):
    owner_name: Name
    owner_contact: Name | None = None
    owner_identifier: OwnerIdentifier | None = None


class ManufacturerIdentifier(Part):
    manufacturer_identifier: Name
    manufacturer_identifier_type: Name


class Manufacturer(Part):
    manufacturer_name: Name
    manufacturer_identifier: ManufacturerIdentifier | None = None


class ModelIdentifier(Part):
    model_identifier: Name
    model_identifier_type: Name


class Model(Part):
    model_name: Name
    model_identifier: ModelIdentifier | None = None


class InstrumentTypeIdentifier(Part):
    instrument_type_identifier: Name
    instrument_type_identifier_type: Name


class InstrumentType(Part):
    instrument_type_name: Name
    instrument_type_identifier: InstrumentTypeIdentifier | None = None


class Milestone(Part):
    date: Name
    date_type: Literal["Commissioned", "DeCommissioned"]


class RelatedIdentifier(Part):
    related_identifier: Name
    related_identifier_type: RelatedType
    relation_type: Relation
    related_identifier_name: Name | None = None


class AlternateIdentifier(Part):
    alternate_identifier: Name
    alternate_identifier_type: Literal["SerialNumber", "InventoryNumber", "Other"]
    alternate_identifier_name: Name | None = None


class Instrument(Part, kw_only=True):
    """The fields are in the order that the XML schema asks for."""

    identifier: OwnIdentifier | None = None
    schema_version: Literal["1.0"] | None = None
    landing_page: str | None = None
    name: Name
    owners: Annotated[list[Owner], _SOME]
    manufacturers: Annotated[list[Manufacturer], _SOME]
    model: Model | None = None
    description: Annotated[str, msgspec.Meta(max_length=50_000)] | None = None
    instrument_types: Annotated[list[InstrumentType], _FEW] = []
    measured_variables: Annotated[list[Name], _FEW] = []
    dates: Annotated[list[Milestone], _FEW] = []
    related_identifiers: Annotated[list[RelatedIdentifier], _FEW] = []
    alternate_identifiers: Annotated[list[AlternateIdentifier], _FEW] = []
