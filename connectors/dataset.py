"""The neutral description of a dataset. Every metadata format is one reader and one writer against it.

It is as structured as DataCite and uses DataCite's spellings for controlled values. Its JSON form (camelCase, defaults
left out) is stored in the database, so fields may be added but never renamed.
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
class Text(Part):
    text: str
    lang: str | None = None
    type: str | None = None  # titleType or descriptionType; None is the main title or the abstract


@final
class Organisation(Part):
    name: str
    ror: str | None = None  # as a URL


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


@final
class Date(Part):
    value: str  # ISO 8601, of any precision
    type: str  # dateType


@final
class Subject(Part):
    text: str
    lang: str | None = None
    scheme: str | None = None
    uri: str | None = None


@final
class Instrument(Part):
    name: str | None = None
    identifier: Identifier | None = None


@final
class Related(Part):
    identifier: Identifier
    relation: str | None = None  # relationType
    resource_type_general: str | None = None


@final
class Funding(Part):
    funder: str
    funder_identifier: Identifier | None = None
    award_number: str | None = None
    award_uri: str | None = None
    award_title: str | None = None


@final
class License(Part):
    name: str | None = None
    uri: str | None = None
    spdx: str | None = None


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


@final
class Period(Part):
    start: str | None = None
    end: str | None = None
    text: str | None = None


@final
class Distribution(Part):
    """One way to get the data: a file, an archive of all files, or a page that leads to them."""

    title: str | None = None
    download_url: str | None = None
    access_url: str | None = None
    media_type: str | None = None
    size: int | None = None
    sha256: str | None = None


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

    @property
    def title(self) -> str | None:
        return _main_text(self.titles, None)

    @property
    def description(self) -> str | None:
        return _main_text(self.descriptions, None, "Abstract")

    @property
    def doi(self) -> str | None:
        return next((each.value for each in self.identifiers if each.scheme == "DOI"), None)

    def to_json(self) -> str:
        return msgspec.json.encode(self).decode()

    @classmethod
    def from_json(cls, text: str | bytes) -> "Dataset":
        return msgspec.json.decode(text, type=cls)


def _main_text(texts: list[Text], *main_types: str | None) -> str | None:
    fallback = texts[0].text if texts else None
    return next((each.text for each in texts if each.type in main_types), fallback)
