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
    Subject,
    Text,
)
from connectors.formats.datacite import kernel
from connectors.formats.json_values import Node, items, node, nodes, string, strings
from connectors.formats.values import agents, dates, places, rights

_TELLING_KEYS = frozenset({"titles", "creators", "publicationYear"})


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
        publisher=Organisation(_text(publisher, "name"), _text(publisher, "publisherIdentifier")),
        year=dates.year_in(_text(record, "publicationYear")),
        resource_type_general=_text(types, "resourceTypeGeneral"),
        resource_type=_text(types, "resourceType"),
        related=[_related(each) for each in nodes(record.get("relatedIdentifiers"), "relatedIdentifier")],
        funding=[_funding(each) for each in nodes(record.get("fundingReferences"), "funderName")],
        places=[_place(each) for each in nodes(record.get("geoLocations"), "geoLocationPlace")],
        languages=strings(record.get("language")),
        formats=strings(record.get("formats")),
        sizes=strings(record.get("sizes")),
        version=string(record.get("version")),
        distributions=[Distribution(download_url=each) for each in strings(record.get("contentUrl"))],
    )
    _add_identifiers(dataset, record)
    rights.add_rights(dataset, map(_rights, nodes(record.get("rightsList"), "rights")))
    for each in nodes(record.get("contributors")):
        kernel.add_contributor(dataset, *_agent(each))
    for each in nodes(record.get("subjects"), "subject"):
        keys = ("subject", "lang", "subjectScheme", "valueUri")
        kernel.add_subject(dataset, Subject(*(_text(each, key) for key in keys)))
    for each in nodes(record.get("dates"), "date"):
        kernel.add_date(dataset, _text(each, "date"), _text(each, "dateType"), _text(each, "dateInformation"))
    for each in nodes(record.get("relatedItems")):
        known = _identifier(node(each.get("relatedItemIdentifier"), "relatedItemIdentifier"), "relatedItemIdentifier")
        item = Related(known, _text(each, "relationType"), _text(each, "relatedItemType"))
        kernel.add_related_item(dataset, item, _text(node(each.get("titles"), "title"), "title"))
    return kernel.complete(dataset)


def _text(source: Node, key: str) -> str:
    """Older documents spell `valueUri` and its like as `valueURI`."""
    return string(source.get(key) if key in source else source.get(key.replace("Uri", "URI"))) or ""


def _texts(record: Node, key: str) -> list[Text]:
    found = nodes(record.get(f"{key}s"), key)
    return [Text(_text(each, key), _text(each, "lang"), _text(each, f"{key}Type")) for each in found]


def _identifier(source: Node, key: str) -> Identifier:
    return Identifier(_text(source, key), _text(source, f"{key}Type"))


def _add_identifiers(dataset: Dataset, record: Node) -> None:
    """`identifiers` once held the DOI and now holds the alternate ones."""
    listed = [_identifier(each, "identifier") for each in nodes(record.get("identifiers"), "identifier")]
    stated = Identifier(_text(record, "doi"), "DOI")
    single = _identifier(node(record.get("identifier"), "identifier"), "identifier")
    dataset.identifiers = (
        [each for each in (stated, single) if each.value] or listed or [Identifier(_text(record, "id"), "")]
    )
    alternates = nodes(record.get("alternateIdentifiers"), "alternateIdentifier")
    dataset.alternate_identifiers = [_identifier(each, "alternateIdentifier") for each in alternates] + listed


def _agent(source: Node) -> tuple[Agent, list[tuple[str | None, str | None]]]:
    affiliations = nodes(source.get("affiliation") or source.get("affiliations"))
    agent = Agent(
        _text(source, "name") or _text(source, "creatorName") or _text(source, "contributorName"),
        _text(source, "givenName"),
        _text(source, "familyName"),
        _text(source, "nameType"),
        affiliations=[Organisation(_text(each, "name"), _text(each, "affiliationIdentifier")) for each in affiliations],
        role=_text(source, "contributorType"),
    )
    known: list[tuple[str | None, str | None]] = [
        (_text(each, "nameIdentifier"), _text(each, "nameIdentifierScheme"))
        for each in nodes(source.get("nameIdentifiers"), "nameIdentifier")
    ]
    return agents.identify(agent, known), known


def _related(source: Node) -> Related:
    known = _identifier(source, "relatedIdentifier")
    return Related(known, _text(source, "relationType"), _text(source, "resourceTypeGeneral"))


def _rights(source: Node) -> License:
    is_spdx = _text(source, "rightsIdentifierScheme").upper() == "SPDX"
    return License(
        _text(source, "rights"), _text(source, "rightsUri"), _text(source, "rightsIdentifier") if is_spdx else None
    )


def _funding(source: Node) -> Funding:
    award = (_text(source, key) for key in ("awardNumber", "awardUri", "awardTitle"))
    return Funding(_text(source, "funderName"), _identifier(source, "funderIdentifier"), *award)


def _point(value: Any) -> Point | None:
    return places.point(_text(node(value), "pointLongitude"), _text(node(value), "pointLatitude"))


def _place(source: Node) -> Place:
    box = node(source.get("geoLocationBox"))
    sides = ("westBoundLongitude", "southBoundLatitude", "eastBoundLongitude", "northBoundLatitude")
    polygon = items(source.get("geoLocationPolygon"))
    corners = nodes(polygon[0] if polygon and isinstance(polygon[0], list) else polygon)
    return Place(
        _text(source, "geoLocationPlace"),
        _point(source.get("geoLocationPoint")),
        places.box(*(_text(box, side) for side in sides)),
        places.ring([_point(each["polygonPoint"]) for each in corners if "polygonPoint" in each]),
    )
