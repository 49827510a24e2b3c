"""Dublin Core: oai_dc out; oai_dc, qualified Dublin Core and bare elements in."""

import re

from connectors.dataset import (
    Access,
    Agent,
    Dataset,
    Date,
    Identifier,
    License,
    Organisation,
    Period,
    Place,
    Related,
    RelatedItem,
    Subject,
    Text,
)
from connectors.formats import gml
from connectors.formats.elements import XML_LANG, children, name_of, text_of
from connectors.formats.format import Format, Reader, Syntax
from connectors.formats.markup import XSI, leaf, leaves, root
from connectors.formats.values import agents, dates, identifiers, places, rights, terms
from connectors.formats.values.links import Link, add_links
from connectors.formats.values.text import line
from connectors.xml import Element

NAMESPACE = "http://www.openarchives.org/OAI/2.0/oai_dc/"
SCHEMA = "http://www.openarchives.org/OAI/2.0/oai_dc.xsd"
ELEMENTS = "http://purl.org/dc/elements/1.1/"

DATE_TYPES = {
    "issued": "Issued",
    "modified": "Updated",
    "created": "Created",
    "available": "Available",
    "dateAccepted": "Accepted",
    "dateSubmitted": "Submitted",
    "dateCopyrighted": "Copyrighted",
    "valid": "Valid",
}
RELATION_TYPES = {
    "isPartOf": "IsPartOf",
    "hasPart": "HasPart",
    "isVersionOf": "IsVersionOf",
    "hasVersion": "HasVersion",
    "references": "References",
    "isReferencedBy": "IsReferencedBy",
    "requires": "Requires",
    "isRequiredBy": "IsRequiredBy",
    "replaces": "Obsoletes",
    "isReplacedBy": "IsObsoletedBy",
    "isFormatOf": "IsVariantFormOf",
    "hasFormat": "IsOriginalFormOf",
    "source": "IsDerivedFrom",
}

_ALTERNATIVE_IDENTIFIER = "info:eu-repo/semantics/altIdentifier/"
_EMBARGO_END = "info:eu-repo/date/embargoEnd/"
_CATALOG_TERMS = frozenset({"URI", "references", "BoundingBox", "WGS84BoundingBox"})
_TIME_OF_DAY = re.compile("[T ][0-9]{2}:[0-9]{2}")


def is_term(element: Element) -> bool:
    return element.tag.startswith("{http://purl.org/dc/")


def _records(element: Element) -> list[Element]:
    return [element] if name_of(element) == "dc" or any(map(is_term, children(element))) else []


class _Fields:
    """A record's elements by local name, gathered in one pass."""

    def __init__(self, record: Element) -> None:
        self.found: dict[str, list[tuple[str, Element]]] = {}
        for child in children(record):
            if text := text_of(child).strip():
                self.found.setdefault(name_of(child), []).append((text, child))

    def texts(self, *names: str) -> list[str]:
        texts = []
        for name in names:
            for text, _ in self.found.get(name, ()):
                texts.append(text)
        return texts

    def tagged(self, *names: str) -> list[tuple[str, str | None]]:
        return [(text, child.get(XML_LANG)) for name in names for text, child in self.found.get(name, ())]


def _read(record: Element) -> Dataset:
    fields = _Fields(record)
    types, publishers = fields.texts("type"), [*map(Organisation, fields.texts("publisher"))]
    dataset = Dataset(
        identifiers=[Identifier(text, "") for text in fields.texts("identifier")],
        titles=[Text(*each) for each in fields.tagged("title")],
        descriptions=[Text(*each) for each in fields.tagged("abstract", "description")],
        creators=[Agent(text) for text in fields.texts("creator")],
        contributors=[Agent(text) for text in fields.texts("contributor")],
        publisher=publishers[0] if publishers else None,
        other_publishers=publishers[1:],
        resource_type_general=terms.general_type(types),
        resource_type=terms.specific_type(types),
        keywords=[
            Subject(text, each.get(XML_LANG), each.get("scheme")) for text, each in fields.found.get("subject", ())
        ],
        languages=fields.texts("language"),
        formats=fields.texts("format", "medium"),
        sizes=fields.texts("extent"),
        periods=[dates.period(text) or Period(text=text) for text in fields.texts("temporal")],
    )
    dataset.titles += [Text(*each, "AlternativeTitle") for each in fields.tagged("alternative")]
    dataset.descriptions += [Text(*each, "TableOfContents") for each in fields.tagged("tableOfContents")]
    dataset.contributors += [Agent(text, role="RightsHolder") for text in fields.texts("rightsHolder")]
    dataset.descriptions += [Text(*each, "Other") for each in fields.tagged("provenance", "audience")]
    written = ((dataset.resource_type_general or "").lower(), (dataset.resource_type or "").lower())
    dataset.other_types = [each for each in types if each.lower() not in written]
    rights.add_rights(dataset, map(License, fields.texts("license", "rights", "accessRights")))
    _add_dates(dataset, fields)
    _add_relations(dataset, fields)
    _add_coverage(dataset, fields)
    if not _CATALOG_TERMS.isdisjoint(fields.found):
        _add_catalog_terms(dataset, fields)
    return dataset


def _add_dates(dataset: Dataset, fields: _Fields) -> None:
    texts = fields.texts("date")
    if len(texts) == 1 and dates.iso_date(texts[0]) and DATE_TYPES.keys().isdisjoint(fields.found):
        dataset.dates = [Date(texts[0], "Issued")]  # as in most records
        return
    stated = [
        Date(text, DATE_TYPES[name]) for name in fields.found if name in DATE_TYPES for text in fields.texts(name)
    ]
    unqualified = [*map(_unqualified_date, texts)]
    candidates = [each for each in unqualified if each.type == "Other" and dates.year_in(each.value)]
    stated += unqualified
    if candidates and not any(each.type == "Issued" for each in stated):
        _date_of_issue(candidates).type = "Issued"
    for kind in ("Issued", "Created"):
        dataset.year = dataset.year or next(
            filter(None, (dates.year_in(d.value) for d in stated if d.type == kind)), None
        )
    for each in stated:
        if dates.date_or_range(each.value):
            dataset.dates.append(each)
        else:
            dataset.dates_in_words.append(Date(each.value, "Other" if each.type == "Issued" else each.type))


def _unqualified_date(text: str) -> Date:
    if text.startswith(_EMBARGO_END):
        return Date(text.removeprefix(_EMBARGO_END), "Available")
    # DataCite's own Dublin Core puts the type in front, as in "Updated: 2017-01-25".
    label, _, value = text.partition(": ")
    kind = terms.DATE_TYPES.find(label) if value else None
    return Date(value, kind) if kind else Date(text, "Other")


def _date_of_issue(candidates: list[Date]) -> Date:
    """DSpace lists the moments of deposit and release, or an embargo's end, before the date that people typed."""
    first = candidates[0].value
    deposit = (dates.iso_date(first) or "")[:10] if _automation(first) else ""

    def rank(each: Date) -> tuple[int, bool]:
        return _automation(each.value), bool(deposit) and (dates.iso_date(each.value) or "")[:10] > deposit

    return min(candidates, key=rank)


def _automation(text: str) -> int:
    """0 for a plain date, 2 for a timestamp, and 1 for midnight, which is how programs write a date they were given."""
    time = _TIME_OF_DAY.search(text)
    return 0 if time is None else 1 if time[0].endswith("00:00") else 2


def _add_relations(dataset: Dataset, fields: _Fields) -> None:
    for name in [each for each in fields.found if each == "relation" or each in RELATION_TYPES]:
        for text, element in fields.found[name]:
            if element.get("scheme") and name == "references" and identifiers.url(text):
                continue  # a catalog service's link
            if text.startswith(_ALTERNATIVE_IDENTIFIER):
                scheme, _, value = text.removeprefix(_ALTERNATIVE_IDENTIFIER).partition("/")
                own = dataset.identifiers if scheme in ("doi", "hdl") else dataset.alternate_identifiers
                own.append(Identifier(value, "Handle" if scheme == "hdl" else scheme))
            elif funding := agents.grant(text):
                dataset.funding.append(funding)
            elif (known := identifiers.identifier(text)) and known.scheme != identifiers.LOCAL:
                dataset.related.append(Related(known, RELATION_TYPES.get(name)))
            elif known:
                title = Text(text, element.get(XML_LANG))
                dataset.related_items.append(RelatedItem(relation=RELATION_TYPES.get(name), titles=[title]))


def _add_catalog_terms(dataset: Dataset, fields: _Fields) -> None:
    """What a CSW record has besides Dublin Core."""
    links = [
        Link(text, each.get("name"), each.get("description"), each.get("protocol") or each.get("scheme"))
        for name in ("URI", "references")
        for text, each in fields.found.get(name, ())
        if name == "URI" or each.get("scheme")
    ]
    if links:
        add_links(dataset, links, next(filter(identifiers.url, fields.texts("identifier")), None))
    for _, box in fields.found.get("WGS84BoundingBox", []) + fields.found.get("BoundingBox", []):
        dataset.places.append(gml.bounding_box(box, from_geonetwork="URI" in fields.found))


def _add_coverage(dataset: Dataset, fields: _Fields) -> None:
    for text in filter(None, map(line, fields.texts("coverage"))):
        if period := dates.period(text):
            dataset.periods.append(period)
        else:
            dataset.places.append(places.from_text(text))
    for text, element in fields.found.get("spatial", ()):
        dataset.places.append(_place(text, element.get(f"{{{XSI}}}type", "").rpartition(":")[2].lower()))


def _place(text: str, encoding: str) -> Place:
    place = places.from_text(text)
    if not place.name or place.point or place.box or any(map(str.isalpha, text)):
        return place
    # Bare numbers. A point has DCMI's order, east then north; a box has GeoRSS's.
    if encoding == "point" and len(pair := text.replace(",", " ").split()) == 2:
        return Place(point=places.point(*pair))
    return places.latitude_first(text) if encoding == "box" else place


def _write(dataset: Dataset) -> str:
    own = [*map(identifiers.as_text, dataset.identifiers), dataset.landing_page]
    instruments = [each.identifier for each in dataset.instruments if each.identifier]
    relatives = [(identifiers.as_text(each.identifier), each.relation) for each in dataset.all_related]
    relatives += [(each.title or "", each.relation) for each in dataset.related_items if not each.identifier]
    sources = [text for text, relation in relatives if text and relation == "IsDerivedFrom"]
    related = [
        *(text for text, relation in relatives if text and relation != "IsDerivedFrom"),
        *map(identifiers.as_text, instruments),
    ]
    types = [dataset.resource_type_general or "Other", dataset.resource_type, *dataset.other_types]
    main_first = sorted(dataset.titles, key=lambda each: each.type is not None)
    parts = [
        *[leaf("dc:title", each.text, each.lang) for each in main_first],
        *[leaf("dc:creator", each.name) for each in dataset.creators],
        *[leaf("dc:subject", each.text, each.lang) for each in dataset.keywords + dataset.disciplines],
        *[leaf("dc:description", each.text, each.lang) for each in dataset.descriptions],
        *[leaf("dc:publisher", each.name) for each in (dataset.publisher, *dataset.other_publishers) if each],
        *[leaf("dc:contributor", each.name) for each in dataset.contributors],
        *leaves("dc:date", _written_dates(dataset)),
        *leaves("dc:type", dict.fromkeys(types)),
        *leaves("dc:format", dataset.formats),
        *leaves("dc:identifier", dict.fromkeys(own)),
        *leaves("dc:source", sources),
        *leaves("dc:language", dataset.languages),
        *leaves("dc:relation", dict.fromkeys([*related, *map(agents.grant_uri, dataset.funding)])),
        *[leaf("dc:coverage", text) for place in dataset.places for text in places.as_texts(place)],
        *[leaf("dc:coverage", dates.as_range(each) or each.text) for each in dataset.periods],
        *leaves("dc:rights", rights.as_texts(dataset)),
    ]
    return root("oai_dc:dc", NAMESPACE, SCHEMA, parts, dc=ELEMENTS)


def _written_dates(dataset: Dataset) -> list[str | None]:
    """The date of issue, and then those that claim no other meaning, since `dc:date` could not tell it."""
    issued = dates.published(dataset)
    others = [each.value for each in dataset.dates + dataset.dates_in_words if each.type == "Other"] if issued else []
    if issued and others and _automation(issued) > min(map(_automation, others)):
        issued = issued.partition("T")[0]  # or a reader would prefer one of the others
    until = dates.date_of(dataset, "Available") if dataset.access == Access.EMBARGOED else None
    return [*dict.fromkeys([issued, *others]), until and _EMBARGO_END + until]


OAI_DC = Format(
    "oai_dc",
    "Dublin Core",
    "text/xml",
    "xml",
    Reader(Syntax.XML, _records, _read),
    _write,
    NAMESPACE,
    SCHEMA,
    signposted=False,
)
