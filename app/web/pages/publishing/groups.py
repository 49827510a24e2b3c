"""The parts of a description that repeat, and the choices that the form offers."""

from dataclasses import dataclass

from connectors.formats.values import terms
from connectors.formats.values.terms import Terms, as_words

LICENCES = {
    "CC-BY-4.0": "CC BY 4.0: any use, with credit",
    "CC0-1.0": "CC0 1.0: any use, no conditions",
    "CC-BY-SA-4.0": "CC BY-SA 4.0: with credit, shared alike",
    "CC-BY-NC-4.0": "CC BY-NC 4.0: with credit, not commercially",
    "CC-BY-NC-ND-4.0": "CC BY-NC-ND 4.0: with credit, not commercially, unchanged",
    "ODbL-1.0": "Open Database License 1.0",
    "ODC-By-1.0": "Open Data Commons Attribution 1.0",
    "MIT": "MIT, for software",
    "Apache-2.0": "Apache 2.0, for software",
    "EUPL-1.2": "European Union Public Licence 1.2, for software",
}
OTHER_LICENCE = "other"


@dataclass(frozen=True)
class Cell:
    # The keys that lead to it in an item's JSON, joined by dots.
    path: str
    label: str
    example: str | None = None
    required: bool = False
    terms: Terms | None = None
    kind: str = "text"
    width: str = ""

    @property
    def options(self) -> list[tuple[str, str]]:
        return [("", "Choose…" if self.required else "Not stated"), *options_of(self.terms)] if self.terms else []


@dataclass(frozen=True)
class Group:
    # As in the JSON of `Fields`.
    name: str
    label: str
    noun: str
    cells: tuple[Cell, ...]
    hint: str = ""


def options_of(listed: Terms) -> list[tuple[str, str]]:
    return [(each, as_words(each)) for each in sorted(listed.values)]


def _degrees(path: str, label: str) -> Cell:
    return Cell(path, label, kind="degrees", width="narrow")


_NAME = Cell("name", "Name", "Family name, Given names", required=True)
_PERSON = (
    _NAME,
    Cell("orcid", "ORCID iD", "0000-0000-0000-0000"),
    Cell("affiliations.0.name", "Affiliation"),
    Cell("affiliations.0.ror", "ROR id of the affiliation", "https://ror.org/…"),
)
_LANGUAGE = Cell("lang", "Language", "en")
_ALL = (
    Group("creators", "Creators", "creator", _PERSON, "People or organisations, in the order of the citation."),
    Group(
        "contributors", "Contributors", "contributor", (*_PERSON, Cell("role", "Role", terms=terms.CONTRIBUTOR_TYPES))
    ),
    Group("contacts", "Contacts", "contact", (_NAME, Cell("email", "E-mail address")), "E-mail addresses are public."),
    Group(
        "funding",
        "Grants",
        "grant",
        (
            Cell("funder", "Funder", required=True),
            Cell("funderIdentifier", "ROR id or DOI of the funder", "https://ror.org/…"),
            Cell("awardNumber", "Grant number"),
            Cell("awardTitle", "Grant title"),
            Cell("awardUri", "Web page of the grant", "https://…"),
        ),
    ),
    Group(
        "related",
        "Articles, software and other data",
        "related work",
        (
            Cell("relation", "This dataset…", required=True, terms=terms.RELATION_TYPES),
            Cell("identifier", "DOI or URL", "10.1234/example", required=True),
            Cell("resourceType", "Kind of work", terms=terms.RESOURCE_TYPES),
        ),
    ),
    Group(
        "places",
        "Places",
        "place",
        (
            Cell("name", "Name"),
            _degrees("point.latitude", "Latitude"),
            _degrees("point.longitude", "Longitude"),
            *(_degrees(f"box.{side}", f"{side.capitalize()} edge") for side in ("west", "east", "south", "north")),
        ),
        "A name, a point or a box. Coordinates are in decimal degrees.",
    ),
    Group(
        "periods",
        "Periods",
        "period",
        (
            Cell("start", "From", "2024-03", width="narrow"),
            Cell("end", "Until", "2024-09-30", width="narrow"),
            Cell("text", "Name of the period"),
        ),
    ),
    Group(
        "disciplines",
        "Disciplines",
        "discipline",
        (Cell("text", "Discipline", required=True), Cell("uri", "Its URL in a vocabulary", "https://…")),
    ),
    Group("instruments", "Instruments", "instrument", (Cell("name", "Name"), Cell("identifier", "DOI, Handle or URL"))),
    Group(
        "otherTitles",
        "Other titles",
        "title",
        (Cell("text", "Text", required=True, width="wide"), Cell("type", "Kind", terms=terms.TITLE_TYPES), _LANGUAGE),
    ),
    Group(
        "otherDescriptions",
        "Other descriptions",
        "description",
        (
            Cell("text", "Text", required=True, kind="textarea", width="wide"),
            Cell("type", "Kind", terms=terms.DESCRIPTION_TYPES),
            _LANGUAGE,
        ),
    ),
)
GROUPS = {each.name: each for each in _ALL}
