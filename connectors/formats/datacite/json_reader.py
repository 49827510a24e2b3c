"""DataCite JSON: bare, or inside the REST API's `data.attributes`."""

from typing import Any

from connectors.dataset import (
    Agent,
    Dataset,
    Distribution,
    Funding,
    Identifier,
    License,
    Organisation,
    Place,
    Point,
    Related,
    RelatedItem,
    SchemeIdentifier,
    Subject,
    Text,
)
from connectors.formats.datacite import kernel, names, rights_list
from connectors.formats.json_values import Node, items, node, nodes, string, strings
from connectors.formats.values import dates, places

_TELLING_KEYS = frozenset({"titles", "creators", "publicationYear"})
_METADATA_SCHEME = ("relatedMetadataScheme", "schemeUri", "schemeType")


def records(document: Any) -> list[Node]:
    wrapped = document.get("data", document) if isinstance(document, dict) else document
    found = [node(each.get("attributes", each)) for each in nodes(wrapped)]
    return [each for each in found if not _TELLING_KEYS.isdisjoint(each)]


def read(record: Node) -> Dataset:
    types, publisher = (
        node(record.get("types") or record.get("resourceType"), "resourceType"),
        node(record.get("publisher")),
    )
    dataset = Dataset(
        landing_page=string(record.get("url")),
        titles=_texts(record, "title"),
        descriptions=_texts(record, "description"),
        creators=[_agent(each)[0] for each in nodes(record.get("creators"))],
        publisher=_organisation(publisher, "publisherIdentifier"),
        year=dates.year_in(_text(record, "publicationYear")),
        resource_type_general=_text(types, "resourceTypeGeneral"),
        resource_type=_text(types, "resourceType"),
        related=[_related(each) for each in nodes(record.get("relatedIdentifiers"), "relatedIdentifier")],
        funding=[_funding(each) for each in nodes(record.get("fundingReferences"), "funderName")],
        places=[place for each in nodes(record.get("geoLocations"), "geoLocationPlace") for place in _places(each)],
        languages=strings(record.get("language")),
        formats=strings(record.get("formats")),
        sizes=strings(record.get("sizes")),
        version=string(record.get("version")),
        distributions=[Distribution(download_url=each) for each in strings(record.get("contentUrl"))],
    )
    _add_identifiers(dataset, record)
    rights_list.add(dataset, [*map(_rights, nodes(record.get("rightsList"), "rights"))])
    for each in nodes(record.get("contributors")):
        kernel.add_contributor(dataset, *_agent(each))
    for each in nodes(record.get("subjects"), "subject"):
        keys = ("subject", "lang", "subjectScheme", "valueUri", "schemeUri", "classificationCode")
        kernel.add_subject(dataset, Subject(*(_text(each, key) for key in keys)))
    for each in nodes(record.get("dates"), "date"):
        kernel.add_date(dataset, _text(each, "date"), _text(each, "dateType"), _text(each, "dateInformation"))
    for each in nodes(record.get("relatedItems")):
        kernel.add_related_item(dataset, _related_item(each))
    return kernel.complete(dataset)


def _text(source: Node, key: str) -> str:
    """Older documents spell `valueUri` and its like as `valueURI`."""
    return string(source.get(key) if key in source else source.get(key.replace("Uri", "URI"))) or ""


def _texts(record: Node, key: str) -> list[Text]:
    found = nodes(record.get(f"{key}s"), key)
    return [Text(_text(each, key), _text(each, "lang") or None, _text(each, f"{key}Type") or None) for each in found]


def _identifier(source: Node, key: str) -> Identifier:
    return Identifier(_text(source, key), _text(source, f"{key}Type"))


def _add_identifiers(dataset: Dataset, record: Node) -> None:
    """`identifiers` once held the DOI and now holds the alternate ones."""
    listed = [_identifier(each, "identifier") for each in nodes(record.get("identifiers"), "identifier")]
    stated = Identifier(_text(record, "doi"), "DOI")
    single = _identifier(node(record.get("identifier"), "identifier"), "identifier")
    own = [each for each in (stated, single) if each.value]
    dataset.identifiers = own or listed or [Identifier(_text(record, "id"), "")]
    alternates = nodes(record.get("alternateIdentifiers"), "alternateIdentifier")
    dataset.alternate_identifiers = [_identifier(each, "alternateIdentifier") for each in alternates]
    dataset.alternate_identifiers += listed if own else []


def _agent(source: Node) -> tuple[Agent, list[tuple[str | None, str | None]]]:
    affiliations = nodes(source.get("affiliation") or source.get("affiliations"))
    agent = Agent(
        _text(source, "name") or _text(source, "creatorName") or _text(source, "contributorName"),
        _text(source, "givenName"),
        _text(source, "familyName"),
        _text(source, "nameType"),
        affiliations=[_organisation(each, "affiliationIdentifier") for each in affiliations],
        role=_text(source, "contributorType"),
        lang=_text(source, "lang"),
    )
    known = [_stated(each, "nameIdentifier") for each in nodes(source.get("nameIdentifiers"), "nameIdentifier")]
    return names.identify(agent, known), [(each.value, each.scheme) for each in known]


def _stated(source: Node, key: str) -> SchemeIdentifier:
    return SchemeIdentifier(_text(source, key), _text(source, f"{key}Scheme"), _text(source, "schemeUri"))


def _organisation(source: Node, key: str) -> Organisation:
    return names.organisation(_text(source, "name"), _stated(source, key), _text(source, "lang"))


def _related(source: Node) -> Related:
    keys = ("relationType", "resourceTypeGeneral", "relationTypeInformation", *_METADATA_SCHEME)
    return Related(_identifier(source, "relatedIdentifier"), *(_text(source, key) for key in keys))


def _related_item(source: Node) -> RelatedItem:
    def text(key: str, holder: Node = source) -> str | None:
        return _text(holder, key) or None

    known = node(source.get("relatedItemIdentifier"), "relatedItemIdentifier")
    item = RelatedItem(
        _identifier(known, "relatedItemIdentifier") if text("relatedItemIdentifier", known) else None,
        relation=text("relationType"),
        resource_type_general=text("relatedItemType"),
        information=text("relationTypeInformation"),
        titles=_texts(source, "title"),
        creators=[_agent(each)[0] for each in nodes(source.get("creators"))],
        contributors=[_agent(each)[0] for each in nodes(source.get("contributors"))],
        year=dates.year_in(text("publicationYear")),
        volume=text("volume"),
        issue=text("issue"),
        number=text("number"),
        number_type=text("numberType"),
        first_page=text("firstPage"),
        last_page=text("lastPage"),
        publisher=text("publisher"),
        edition=text("edition"),
    )
    item.metadata_scheme, item.scheme_uri, item.scheme_type = (text(key, known) for key in _METADATA_SCHEME)
    return item


def _rights(source: Node) -> License:
    parts = _text(source, "rights"), _text(source, "rightsUri"), _text(source, "lang")
    return rights_list.statement(*parts, _stated(source, "rightsIdentifier"))


def _funding(source: Node) -> Funding:
    award = (_text(source, key) for key in ("awardNumber", "awardUri", "awardTitle", "schemeUri"))
    return Funding(_text(source, "funderName"), _identifier(source, "funderIdentifier"), *award)


def _point(value: Any) -> Point | None:
    return places.point(_text(node(value), "pointLongitude"), _text(node(value), "pointLatitude"))


def _places(source: Node) -> list[Place]:
    """A location with several polygons becomes several places."""
    box = node(source.get("geoLocationBox"))
    sides = ("westBoundLongitude", "southBoundLatitude", "eastBoundLongitude", "northBoundLatitude")
    listed = items(source.get("geoLocationPolygon"))
    polygons = listed if listed and isinstance(listed[0], list) else [listed]
    first, *others = (_polygon(nodes(each)) for each in polygons)
    first.name, first.point = _text(source, "geoLocationPlace"), _point(source.get("geoLocationPoint"))
    first.box = places.box(*(_text(box, side) for side in sides))
    return [first, *others]


def _polygon(points: list[Node]) -> Place:
    corners = [_point(each["polygonPoint"]) for each in points if "polygonPoint" in each]
    inside = next((_point(each["inPolygonPoint"]) for each in points if "inPolygonPoint" in each), None)
    return Place(polygon=places.ring(corners), inside=inside)
