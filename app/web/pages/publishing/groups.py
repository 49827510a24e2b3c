"""The parts of a description that repeat, and the choices that the form offers."""

import math
from contextlib import suppress
from typing import Any

from app.errors import DomainError
from app.web.pages.forms import Field, Group, Item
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


def options_of(listed: Terms) -> list[tuple[str, str]]:
    return [(each, as_words(each)) for each in sorted(listed.values)]


def in_full(group: Group, given: Item | str) -> Item:
    """Spell an item out as its row shows it. The API also takes shorter spellings."""
    item: Item = {group.parts[0].name: given} if isinstance(given, str) else dict(given)
    if places := [each for each in (item.pop("affiliation", None), *item.get("affiliations", ())) if each]:
        item["affiliations"] = [{"name": each} if isinstance(each, str) else each for each in places]
    if item.get("familyName") and not item.get("name"):
        item["name"] = ", ".join(filter(None, (item["familyName"], item.get("givenName"))))
    return item


def _group(name: str, label: str, noun: str, *parts: Field, **more: Any) -> Group:
    """`name` is as in the JSON of `Fields`."""
    return Group(name, label, noun, parts, keeps_rest=True, **more)


def _term(name: str, label: str, listed: Terms, *, required: bool = False) -> Field:
    def spelled(value: object) -> str:
        return listed.find(str(value)) or str(value)

    options = [("", "Choose…" if required else "Not stated"), *options_of(listed)]
    return Field(name, label, "select", required=required, options=options, show=spelled)


def _degrees(name: str, label: str) -> Field:
    return Field(name, label, required=True, parse=_read_degrees, width="narrow")


def _read_degrees(text: str) -> float:
    with suppress(ValueError):
        if math.isfinite(number := float(text.replace(",", ".").replace("−", "-").removesuffix("°"))):
            return number
    raise DomainError("Give degrees, such as 52.37.")


_NAME = Field("name", "Name", example="Family name, Given names", required=True, outdates=("givenName", "familyName"))
_PERSON = (
    _NAME,
    Field("orcid", "ORCID iD", example="0000-0000-0000-0000"),
    Field("affiliations.0.name", "Affiliation", required=True),
    Field("affiliations.0.ror", "ROR id of the affiliation", example="https://ror.org/…"),
)
_LANGUAGE = Field("lang", "Language", example="en")
_ALL = (
    _group(
        "creators",
        "Creators *",
        "creator",
        *_PERSON,
        hint="People or organisations, in the order of the citation.",
        starts_open=True,
    ),
    _group("contributors", "Contributors", "contributor", *_PERSON, _term("role", "Role", terms.CONTRIBUTOR_TYPES)),
    _group(
        "contacts", "Contacts", "contact", _NAME, Field("email", "E-mail address"), hint="E-mail addresses are public."
    ),
    _group(
        "funding",
        "Grants",
        "grant",
        Field("funder", "Funder", required=True),
        Field("funderIdentifier", "ROR id or DOI of the funder", example="https://ror.org/…"),
        Field("awardNumber", "Grant number"),
        Field("awardTitle", "Grant title"),
        Field("awardUri", "Web page of the grant", example="https://…"),
    ),
    _group(
        "related",
        "Articles, software and other data",
        "related work",
        _term("relation", "This dataset…", terms.RELATION_TYPES, required=True),
        Field("identifier", "DOI or URL", example="10.1234/example", required=True, outdates=("scheme",)),
        _term("resourceType", "Kind of work", terms.RESOURCE_TYPES),
    ),
    _group(
        "places",
        "Places",
        "place",
        Field("name", "Name"),
        _degrees("point.latitude", "Latitude"),
        _degrees("point.longitude", "Longitude"),
        *(_degrees(f"box.{side}", f"{side.capitalize()} edge") for side in ("west", "east", "south", "north")),
        hint="A name, a point or a box. Coordinates are in decimal degrees.",
    ),
    _group(
        "periods",
        "Periods",
        "period",
        Field("start", "From", example="2024-03", width="narrow"),
        Field("end", "Until", example="2024-09-30", width="narrow"),
        Field("text", "Name of the period"),
    ),
    _group(
        "disciplines",
        "Disciplines",
        "discipline",
        Field("text", "Discipline", required=True),
        Field("uri", "Its URL in a vocabulary", example="https://…"),
    ),
    _group(
        "instruments", "Instruments", "instrument", Field("name", "Name"), Field("identifier", "DOI, Handle or URL")
    ),
    _group(
        "otherTitles",
        "Other titles",
        "title",
        Field("text", "Text", required=True, width="wide"),
        _term("type", "Kind", terms.TITLE_TYPES),
        _LANGUAGE,
    ),
    _group(
        "otherDescriptions",
        "Other descriptions",
        "description",
        Field("text", "Text", "textarea", required=True, width="wide"),
        _term("type", "Kind", terms.DESCRIPTION_TYPES),
        _LANGUAGE,
    ),
)
GROUPS = {each.name: each for each in _ALL}
