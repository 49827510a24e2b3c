"""Dublin Core: oai_dc out; oai_dc, qualified Dublin Core and bare elements in."""

from connectors.dataset import (
    Agent,
    Dataset,
    Date,
    Identifier,
    License,
    Organisation,
    Period,
    Place,
    Related,
    Subject,
    Text,
)
from connectors.formats.elements import XML_LANG, children, name_of, text_of
from connectors.formats.format import Format, Reader, Syntax
from connectors.formats.markup import XSI, leaf, leaves, root
from connectors.formats.values import agents, dates, identifiers, places, rights, terms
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
    types = fields.texts("type")
    dataset = Dataset(
        identifiers=[Identifier(text, "") for text in fields.texts("identifier")],
        titles=[Text(*each) for each in fields.tagged("title")],
        descriptions=[Text(*each) for each in fields.tagged("abstract", "description")],
        creators=[Agent(text) for text in fields.texts("creator")],
        contributors=[Agent(text) for text in fields.texts("contributor")],
        publisher=next(map(Organisation, fields.texts("publisher")), None),
        resource_type_general=terms.general_type(types),
        resource_type=terms.specific_type(types),
        keywords=[Subject(*each) for each in fields.tagged("subject")],
        languages=fields.texts("language"),
        formats=fields.texts("format", "medium"),
        sizes=fields.texts("extent"),
        periods=[dates.period(text) or Period(text=text) for text in fields.texts("temporal")],
    )
    dataset.titles += [Text(*each, "AlternativeTitle") for each in fields.tagged("alternative")]
    dataset.descriptions += [Text(*each, "TableOfContents") for each in fields.tagged("tableOfContents")]
    dataset.contributors += [Agent(text, role="RightsHolder") for text in fields.texts("rightsHolder")]
    rights.add_rights(dataset, map(License, fields.texts("license", "rights", "accessRights")))
    _add_dates(dataset, fields)
    _add_relations(dataset, fields)
    _add_coverage(dataset, fields)
    return dataset


def _add_dates(dataset: Dataset, fields: _Fields) -> None:
    plain = [text for text in fields.texts("date") if not text.startswith(_EMBARGO_END)]
    dataset.year = next(
        filter(None, map(dates.year_in, fields.texts("issued") + plain + fields.texts("created"))), None
    )
    dataset.dates = [
        Date(text, DATE_TYPES[name]) for name in fields.found if name in DATE_TYPES for text in fields.texts(name)
    ]
    for text in fields.texts("date"):
        if text.startswith(_EMBARGO_END):
            dataset.dates.append(Date(text.removeprefix(_EMBARGO_END), "Available"))
        else:
            is_first = text is plain[0] and "issued" not in fields.found
            dataset.dates.append(Date(text, "Issued" if is_first else "Other"))


def _add_relations(dataset: Dataset, fields: _Fields) -> None:
    for name in [each for each in fields.found if each == "relation" or each in RELATION_TYPES]:
        for text in fields.texts(name):
            if text.startswith(_ALTERNATIVE_IDENTIFIER):
                scheme, _, value = text.removeprefix(_ALTERNATIVE_IDENTIFIER).partition("/")
                own = dataset.identifiers if scheme in ("doi", "hdl") else dataset.alternate_identifiers
                own.append(Identifier(value, "Handle" if scheme == "hdl" else scheme))
            elif funding := agents.grant(text):
                dataset.funding.append(funding)
            elif (known := identifiers.identifier(text)) and known.scheme != identifiers.LOCAL:
                dataset.related.append(Related(known, RELATION_TYPES.get(name)))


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
    related = map(identifiers.as_text, [*(each.identifier for each in dataset.all_related), *instruments])
    main_first = sorted(dataset.titles, key=lambda each: each.type is not None)
    parts = [
        *[leaf("dc:title", each.text, each.lang) for each in main_first],
        *[leaf("dc:creator", each.name) for each in dataset.creators],
        *[leaf("dc:subject", each.text, each.lang) for each in dataset.keywords + dataset.disciplines],
        *[leaf("dc:description", each.text, each.lang) for each in dataset.descriptions],
        leaf("dc:publisher", dataset.publisher and dataset.publisher.name),
        *[leaf("dc:contributor", each.name) for each in dataset.contributors],
        leaf("dc:date", dates.published(dataset)),
        *leaves("dc:type", dict.fromkeys([dataset.resource_type_general or "Other", dataset.resource_type])),
        *leaves("dc:format", dataset.formats),
        *leaves("dc:identifier", dict.fromkeys(own)),
        *leaves("dc:language", dataset.languages),
        *leaves("dc:relation", dict.fromkeys([*related, *map(agents.grant_uri, dataset.funding)])),
        *[leaf("dc:coverage", text) for place in dataset.places for text in places.as_texts(place)],
        *[leaf("dc:coverage", dates.as_range(each) or each.text) for each in dataset.periods],
        *leaves("dc:rights", rights.as_texts(dataset)),
    ]
    return root("oai_dc:dc", NAMESPACE, SCHEMA, parts, dc=ELEMENTS)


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
