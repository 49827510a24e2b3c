"""What a steward can say about a dataset. Its JSON form is the API's and is stored, so no field may be renamed."""

# msgspec copies the empty defaults, which ruff cannot tell from an imported base class.
# ruff: noqa: RUF012

import msgspec

from app.catalog.entered import MAX_LINE as MAX_LINE
from app.catalog.entered import MAX_PROSE as MAX_PROSE
from app.catalog.entered import Entered as Entered
from app.catalog.entered import Institution as Institution
from app.catalog.entered import Line as Line
from app.catalog.entered import Prose as Prose
from app.catalog.entered import invalid
from app.catalog.entered import patched as patched
from app.errors import DomainError
from connectors.dataset import Box, Point

MAX_JSON_BYTES = 1_000_000


class Party(Entered):
    name: Line | None = None
    given_name: Line | None = None
    family_name: Line | None = None
    kind: Line | None = None
    orcid: Line | None = None
    ror: Line | None = None
    affiliation: Line | Institution | None = None
    affiliations: list[Line | Institution] = []
    email: Line | None = None
    role: Line | None = None


class Term(Entered):
    text: Line
    lang: Line | None = None
    scheme: Line | None = None
    uri: Line | None = None


class FurtherText(Entered):
    text: Prose
    lang: Line | None = None
    type: Line | None = None


class Device(Entered):
    name: Line | None = None
    identifier: Line | None = None


class RelatedWork(Entered):
    identifier: Line
    relation: Line
    scheme: Line | None = None
    resource_type: Line | None = None


class Award(Entered):
    funder: Line
    funder_identifier: Line | None = None
    award_number: Line | None = None
    award_uri: Line | None = None
    award_title: Line | None = None


class Area(Entered):
    name: Line | None = None
    point: Point | None = None
    box: Box | None = None
    polygon: list[Point] = []


class Span(Entered):
    start: Line | None = None
    end: Line | None = None
    text: Line | None = None


class Fields(Entered, kw_only=True):
    """Where `title`, `description` or `keywords` is None, the collection's holds."""

    title: Line | None = None
    description: Prose | None = None
    keywords: list[Line | Term] | None = None
    creators: list[Line | Party] = []
    license: Line | None = None
    other_titles: list[FurtherText] = []
    other_descriptions: list[FurtherText] = []
    contributors: list[Line | Party] = []
    contacts: list[Line | Party] = []
    publisher: Line | Institution | None = None
    publication_date: Line | None = None
    version: Line | None = None
    resource_type: Line | None = None
    identifiers: list[Line] = []
    disciplines: list[Line | Term] = []
    instruments: list[Line | Device] = []
    related: list[RelatedWork] = []
    funding: list[Award] = []
    places: list[Line | Area] = []
    periods: list[Span] = []
    languages: list[Line] = []
    embargo_until: Line | None = None
    # Keeps the files closed although the collection's data is published.
    restricted: bool = False
    # The ids or IRIs of series in its catalog.
    series: list[Line] = []
    # What the site's profile asks for besides, as Turtle: see `app.fdp.additions`.
    statements: str | None = None


def load(stored: str) -> Fields:
    return msgspec.json.decode(stored, type=Fields)


def dump(fields: Fields) -> str:
    encoded = msgspec.json.encode(fields)
    if len(encoded) > MAX_JSON_BYTES:
        raise DomainError(f"A description has at most {MAX_JSON_BYTES:,} bytes. Put long texts in a file.")
    try:
        msgspec.json.decode(encoded, type=Fields)
    except msgspec.ValidationError as error:
        raise invalid(error) from error
    return encoded.decode()
