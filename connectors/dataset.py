"""The neutral description of a dataset. Every metadata format is one reader and one writer against it.

It holds all of DataCite 4.7 and uses DataCite's spellings for controlled values. Its JSON form (camelCase, defaults
left out) is stored in the database, so fields may be added, at the end, but never renamed.
"""

from enum import StrEnum
from typing import final

import msgspec


class Part(msgspec.Struct, omit_defaults=True, rename="camel", gc=False):
    """Base of the description and its parts. They form no cycles, so the garbage collector need not follow them."""


class Access(StrEnum):
    OPEN = "open"
    EMBARGOED = "embargoed"
    RESTRICTED = "restricted"
    CLOSED = "closed"


@final
class Identifier(Part):
    value: str  # bare for DOI and Handle: 10.1234/abc
    scheme: str  # DOI, Handle, URL, URN, ARK, PURL, or the source's own word


@final
class SchemeIdentifier(Part):
    """An identifier of a name or a licence in any scheme, such as GND or ISNI, as its source wrote it."""

    value: str | None = None
    scheme: str | None = None
    scheme_uri: str | None = None


@final
class Text(Part):
    text: str
    lang: str | None = None
    type: str | None = None  # titleType or descriptionType; None is the main title or the abstract


@final
class Organisation(Part):
    name: str
    ror: str | None = None  # as a URL
    identifier: SchemeIdentifier | None = None  # if it says more than `ror`
    lang: str | None = None


@final
class Agent(Part):
    name: str
    given_name: str | None = None
    family_name: str | None = None
    kind: str | None = None  # Personal or Organizational
    orcid: str | None = None  # bare: 0000-0002-1825-0097
    ror: str | None = None  # as a URL
    affiliations: list[Organisation] = []
    email: str | None = None
    role: str | None = None  # contributorType
    identifiers: list[SchemeIdentifier] = []  # all of them, if they say more than `orcid` and `ror`
    lang: str | None = None


@final
class Date(Part):
    value: str  # ISO 8601, of any precision
    type: str  # dateType
    information: str | None = None


@final
class Subject(Part):
    text: str
    lang: str | None = None
    scheme: str | None = None
    uri: str | None = None
    scheme_uri: str | None = None
    code: str | None = None  # classificationCode


@final
class Instrument(Part):
    name: str | None = None
    identifier: Identifier | None = None


@final
class Related(Part):
    identifier: Identifier
    relation: str | None = None  # relationType
    resource_type_general: str | None = None
    information: str | None = None  # about the relation
    # Of related metadata: its scheme's name, address and kind, such as XSD.
    metadata_scheme: str | None = None
    scheme_uri: str | None = None
    scheme_type: str | None = None


@final
class RelatedItem(Part):
    """A related work that is described here, and need not have an identifier. It starts as `Related` does."""

    identifier: Identifier | None = None
    relation: str | None = None
    resource_type_general: str | None = None
    information: str | None = None
    metadata_scheme: str | None = None
    scheme_uri: str | None = None
    scheme_type: str | None = None
    titles: list[Text] = []
    creators: list[Agent] = []
    contributors: list[Agent] = []
    year: int | None = None
    volume: str | None = None
    issue: str | None = None
    number: str | None = None
    number_type: str | None = None
    first_page: str | None = None
    last_page: str | None = None
    publisher: str | None = None
    edition: str | None = None

    @property
    def title(self) -> str | None:
        return _main_text(self.titles, None)


@final
class Funding(Part):
    funder: str
    funder_identifier: Identifier | None = None
    award_number: str | None = None
    award_uri: str | None = None
    award_title: str | None = None
    scheme_uri: str | None = None  # of the funder's identifier
    lang: str | None = None  # of the award's title


@final
class License(Part):
    name: str | None = None
    uri: str | None = None
    spdx: str | None = None
    lang: str | None = None
    identifier: SchemeIdentifier | None = None  # if it says more than `spdx`


@final
class Point(Part):
    longitude: float
    latitude: float


@final
class Box(Part):
    west: float
    south: float
    east: float
    north: float


@final
class Place(Part):
    name: str | None = None
    point: Point | None = None
    box: Box | None = None
    polygon: list[Point] = []
    inside: Point | None = None  # tells which side of the polygon is meant


@final
class Period(Part):
    start: str | None = None
    end: str | None = None
    text: str | None = None


@final
class Checksum(Part):
    algorithm: str  # as SPDX names it: md5, sha1, sha512, sha3_256
    value: str  # hexadecimal


@final
class Distribution(Part):
    """One way to get the data: a file, an archive of all files, or a page that leads to them."""

    title: str | None = None
    download_url: str | None = None
    access_url: str | None = None
    media_type: str | None = None
    size: int | None = None
    sha256: str | None = None
    description: str | None = None
    licenses: list[License] = []  # its own, never the dataset's
    rights: list[License] = []  # statements that are no licence
    access: Access | None = None
    format: str | None = None  # a name or URI, if it says more than `media_type`
    other_download_urls: list[str] = []
    other_access_urls: list[str] = []
    checksums: list[Checksum] = []  # besides `sha256`


@final
class Dataset(Part):
    identifiers: list[Identifier] = []  # the dataset's own, best first
    alternate_identifiers: list[Identifier] = []
    landing_page: str | None = None
    titles: list[Text] = []
    descriptions: list[Text] = []
    creators: list[Agent] = []
    contributors: list[Agent] = []
    contacts: list[Agent] = []
    publisher: Organisation | None = None
    year: int | None = None
    dates: list[Date] = []
    resource_type_general: str | None = None
    resource_type: str | None = None
    keywords: list[Subject] = []
    disciplines: list[Subject] = []
    instruments: list[Instrument] = []
    related: list[Related] = []
    funding: list[Funding] = []
    licenses: list[License] = []
    access: Access | None = None  # None is unknown, never open
    places: list[Place] = []
    periods: list[Period] = []
    languages: list[str] = []  # BCP 47
    formats: list[str] = []
    sizes: list[str] = []
    version: str | None = None
    community: str | None = None
    distributions: list[Distribution] = []
    related_items: list[RelatedItem] = []
    other_publishers: list[Organisation] = []
    other_types: list[str] = []  # further words and URIs for the resource type
    dates_in_words: list[Date] = []  # those that no calendar reads, such as "321 BCE"
    # The next three let a DataCite record leave as it came.
    other_rights: list[License] = []  # wordings and translations that `licenses` and `access` do not give back
    spellings: dict[str, str] = {}  # see `formats.datacite.spellings`
    datacite_version: str | None = None  # if it uses terms that kernel 4.6 lacks

    @property
    def title(self) -> str | None:
        return _main_text(self.titles, None)

    @property
    def description(self) -> str | None:
        return _main_text(self.descriptions, None, "Abstract")

    @property
    def doi(self) -> str | None:
        return next((each.value for each in self.identifiers if each.scheme == "DOI"), None)

    @property
    def all_related(self) -> list[Related]:
        """`related`, and the related items that have an identifier of their own."""
        if not self.related_items:
            return self.related
        listed = {(each.identifier.value, each.relation) for each in self.related}
        return self.related + [
            Related(each.identifier, each.relation, each.resource_type_general)
            for each in self.related_items
            if each.identifier and (each.identifier.value, each.relation) not in listed
        ]

    def to_json(self) -> str:
        return msgspec.json.encode(self).decode()

    @classmethod
    def from_json(cls, text: str | bytes) -> "Dataset":
        return msgspec.json.decode(text, type=cls)


def _main_text(texts: list[Text], *main_types: str | None) -> str | None:
    fallback = texts[0].text if texts else None
    return next((each.text for each in texts if each.type in main_types), fallback)
