"""schema.org markup, read as JSON: its context is remote, and publishers bend the vocabulary freely."""

import re
from typing import Any

from connectors.dataset import (
    Access,
    Agent,
    Checksum,
    Dataset,
    Date,
    Distribution,
    Funding,
    Identifier,
    Instrument,
    License,
    Organisation,
    Period,
    Place,
    Related,
    Subject,
    Text,
)
from connectors.formats.json_values import Node, items, nodes, string, strings
from connectors.formats.schema_org.writer import RELATIONS
from connectors.formats.values import agents, dates, identifiers, places, rights, terms

_PREFIX = re.compile(r"^(?:https?://schema\.org/|schema:|sdo:|sc:)")
_BYTES = re.compile(r"([0-9]{1,18}) ?(?:B|bytes?)?", re.I)
_DATES = {"datePublished": "Issued", "dateCreated": "Created", "dateModified": "Updated"}
_KINDS = {"Person": "Personal", "Organization": "Organizational"}


class Thing:
    """A node whose references to other nodes of the document can be followed."""

    def __init__(self, source: Node, index: dict[str, Node]) -> None:
        merged = {**index.get(string(source.get("@id")) or "", {}), **source}
        self.members = {_PREFIX.sub("", key): value for key, value in merged.items()}
        self.index = index
        self.id = string(merged.get("@id") or merged.get("id"))
        self.types = [_PREFIX.sub("", each) for each in strings(merged.get("@type") or merged.get("type"))]

    def things(self, *keys: str) -> list["Thing"]:
        """A plain value becomes a thing with only `@value`."""
        values = [value for key in keys for value in items(self.members.get(key))]
        flat = [each for v in values for each in items(v.get("@list", v) if isinstance(v, dict) else v)]
        return [Thing(each, self.index) for each in nodes(flat, "@value")]

    def texts(self, *keys: str) -> list[str]:
        return [text for each in self.things(*keys) if (text := each.label or each.id)]

    def text(self, *keys: str) -> str | None:
        return next(iter(self.texts(*keys)), None)

    @property
    def value(self) -> str | None:
        return string(self.members.get("@value"))

    @property
    def label(self) -> str | None:
        names = nodes(self.members.get("name"), "@value")
        return self.value or next((string(each.get("@value")) for each in names), None)

    @property
    def addresses(self) -> list[str]:
        """Everything that might identify the thing."""
        stated = [
            each.text("value", "url") or each.value or each.id for each in self.things("identifier", "sameAs", "url")
        ]
        return [each for each in (self.id, *stated) if each and not each.startswith(("_:", "#"))]


def records(document: Any) -> list[Thing]:
    tops = nodes(document)
    if not any("schema.org" in str(each.get("@context", each.get("@type"))) for each in tops):
        return []
    found = [each for top in tops for each in nodes(top.get("@graph", top))]
    index = {key: each for each in found if (key := string(each.get("@id")))}
    things = [Thing(each, index) for each in found]
    things += [inner for each in things for inner in each.things("mainEntity", "dataset") if inner.id not in index]
    named = [each for each in things if each.text("name", "headline")]
    works = [each for each in named if "CreativeWork" in each.types or terms.general_type(each.types)]
    candidates = [each for each in named if "Dataset" in each.types] or works
    # Parts, sources and citations are described too, but the document is not about them.
    mentioned = {other.id for each in candidates for other in each.things(*RELATIONS.values()) if other.id != each.id}
    return [each for each in candidates if not each.id or each.id not in mentioned] or candidates


def read(thing: Thing) -> Dataset:
    extra_types = thing.texts("additionalType")
    dataset = Dataset(
        identifiers=_identifiers(thing),
        landing_page=thing.text("url", "mainEntityOfPage"),
        titles=(_tagged(thing, "name") or _tagged(thing, "headline"))
        + _tagged(thing, "alternateName", "AlternativeTitle"),
        descriptions=_tagged(thing, "description") or _tagged(thing, "abstract"),
        creators=[*map(_agent, thing.things("creator") or thing.things("author"))],
        contributors=[*map(_agent, thing.things("contributor"))],
        contacts=[*map(_agent, thing.things("maintainer", "contactPoint"))],
        publisher=next(map(_organisation, thing.things("publisher", "provider")), None),
        year=dates.year_in(thing.text("datePublished", "dateCreated", "copyrightYear")),
        dates=[Date(text, kind) for key, kind in _DATES.items() for text in thing.texts(key)],
        resource_type_general=terms.general_type(thing.types) or terms.general_type(extra_types),
        resource_type=terms.specific_type(extra_types),
        keywords=_keywords(thing),
        disciplines=[*map(_subject, thing.things("about"))],
        instruments=_instruments(thing),
        related=_related(thing),
        funding=_funding(thing),
        places=[*map(_place, thing.things("spatialCoverage", "contentLocation"))],
        periods=[dates.period(text) or Period(text=text) for text in thing.texts("temporalCoverage")],
        languages=[each.text("alternateName") or each.label or "" for each in thing.things("inLanguage")],
        formats=thing.texts("encodingFormat"),
        sizes=thing.texts("size", "contentSize"),
        version=thing.text("version"),
        distributions=[*map(_distribution, thing.things("distribution"))],
    )
    statements = [License(each.label, next(iter(each.addresses), None)) for each in thing.things("license")]
    levels = filter(rights.access_level, thing.texts("conditionsOfAccess"))
    rights.add_rights(dataset, [*statements, *map(License, levels)])
    if not dataset.access and str(thing.members.get("isAccessibleForFree")).lower() == "true":
        dataset.access = Access.OPEN
    return dataset


def _tagged(thing: Thing, key: str, kind: str | None = None) -> list[Text]:
    return [Text(each.value or "", string(each.members.get("@language")), kind) for each in thing.things(key)]


def _identifier(thing: Thing) -> Identifier:
    scheme = (thing.text("propertyID") or "").rpartition("/")[2]
    return Identifier(thing.value or thing.text("value", "url") or thing.id or "", scheme)


def _identifiers(thing: Thing) -> list[Identifier]:
    stated = [*map(_identifier, thing.things("identifier"))]
    return [*stated, Identifier(thing.id, "")] if thing.id and identifiers.url(thing.id) else stated


def _agent(thing: Thing) -> Agent:
    if "Role" in thing.types:
        thing = next(iter(thing.things("creator", "author", "contributor")), thing)
    agent = Agent(
        thing.label or "",
        thing.text("givenName"),
        thing.text("familyName"),
        next((_KINDS[each] for each in thing.types if each in _KINDS), None),
        affiliations=[*map(_organisation, thing.things("affiliation"))],
        email=thing.text("email"),
    )
    return agents.identify(agent, [(each, None) for each in thing.addresses])


def _organisation(thing: Thing) -> Organisation:
    return Organisation(thing.label or "", next(filter(None, map(identifiers.ror, thing.addresses)), None))


def _subject(thing: Thing) -> Subject:
    return Subject(thing.label or "", None, thing.text("inDefinedTermSet"), next(iter(thing.addresses), None))


def _keywords(thing: Thing) -> list[Subject]:
    if isinstance(listed := thing.members.get("keywords"), str):
        return [*map(Subject, re.split("[,;]", listed))]
    return [*map(_subject, thing.things("keywords"))]


def _instruments(thing: Thing) -> list[Instrument]:
    techniques = [each for each in thing.things("measurementTechnique") if "Instrument" in each.texts("additionalType")]
    return [
        Instrument(
            each.label,
            next(map(_identifier, each.things("identifier")), identifiers.identifier(identifiers.url(each.id))),
        )
        for each in techniques + thing.things("instrument")
    ]


def _related(thing: Thing) -> list[Related]:
    found = []
    for relation, key in RELATIONS.items():
        for each in thing.things(key):
            candidates = filter(None, map(identifiers.identifier, [each.value, *each.addresses]))
            usable = identifiers.best_first([known for known in candidates if known.scheme != identifiers.LOCAL])
            found += [Related(known, relation) for known in usable[:1]]
    return found


def _funder(thing: Thing) -> Funding:
    return Funding(thing.label or "", agents.funder_identifier(next(iter(thing.addresses), None)))


def _funding(thing: Thing) -> list[Funding]:
    grants = []
    for grant in thing.things("funding"):
        for funding in map(_funder, grant.things("funder")):
            funding.award_number, funding.award_uri = grant.text("identifier"), grant.text("url") or grant.id
            funding.award_title = grant.label
            grants.append(funding)
    named = {each.funder for each in grants}
    return grants + [each for each in map(_funder, thing.things("funder")) if each.funder not in named]


def _place(thing: Thing) -> Place:
    place = Place(thing.label or thing.text("address"))
    for shape in thing.things("geo"):
        outline = places.latitude_first(shape.text("box", "polygon") or "")
        place.point = place.point or places.point(shape.text("longitude"), shape.text("latitude"))
        place.box, place.polygon = place.box or outline.box, place.polygon or outline.polygon
    return place


def _distribution(thing: Thing) -> Distribution:
    size = _BYTES.fullmatch(thing.text("contentSize") or "")
    download, page = thing.text("contentUrl") or thing.value, thing.text("url")
    media_type = thing.text("encodingFormat", "fileFormat")
    title = None if thing.value else thing.label
    return Distribution(
        title,
        None if download == page else download,
        page,
        media_type,
        size and int(size[1]),
        thing.text("sha256"),
        description=thing.text("description"),
        licenses=[License(each.label, next(iter(each.addresses), None)) for each in thing.things("license")],
        format=media_type if media_type and "/" not in media_type else None,
        checksums=[Checksum("md5", each) for each in thing.texts("md5")],
    )
