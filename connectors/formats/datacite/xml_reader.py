"""DataCite XML of any kernel, read in one pass. Validity is never asked for."""

from collections.abc import Callable

from connectors.dataset import (
    Agent,
    Dataset,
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
from connectors.formats.elements import XML_LANG, by_name, children, find_all, name_of, text_at, text_of
from connectors.formats.values import agents, dates, places, rights
from connectors.xml import Element

Handler = Callable[[Dataset, Element], None]


def records(element: Element) -> list[Element]:
    return [element] if name_of(element) == "resource" else []


def wrapped_records(element: Element) -> list[Element]:
    return find_all(element, "payload/resource") if name_of(element) == "oai_datacite" else []


def read(resource: Element) -> Dataset:
    return kernel.complete(walk(resource, HANDLERS, WRAPPERS))


def walk(resource: Element, handlers: dict[str, Handler], wrappers: frozenset[str]) -> Dataset:
    """Hand each property to its handler, whether or not it sits in its plural wrapper."""
    dataset = Dataset()
    statements = []
    for child in children(resource):
        for element in children(child) if name_of(child) in wrappers else (child,):
            name = name_of(element)
            if handler := handlers.get(name):
                handler(dataset, element)
            elif name in ("rights", "licenseCondition"):
                statements.append(_rights(element))
    rights.add_rights(dataset, statements)
    return dataset


def _rights(element: Element) -> License:
    is_spdx = element.get("rightsIdentifierScheme", "").upper() == "SPDX"
    uri = element.get("rightsURI") or element.get("uri")
    return License(text_of(element), uri, element.get("rightsIdentifier") if is_spdx else None)


def _agent(element: Element) -> tuple[Agent, list[tuple[str | None, str | None]]]:
    agent = Agent(element.text or "", role=element.get("contributorType"))
    known: list[tuple[str | None, str | None]] = []
    for child in children(element):
        name, text = name_of(child), text_of(child)
        if name in ("creatorName", "contributorName"):
            agent.name, agent.kind = text, child.get("nameType")
        elif name == "givenName":
            agent.given_name = text
        elif name == "familyName":
            agent.family_name = text
        elif name == "nameType":
            agent.kind = text.strip()
        elif name == "nameIdentifier":
            known.append((text, child.get("nameIdentifierScheme") or child.get("schemeURI")))
        elif name == "affiliation":
            agent.affiliations.append(Organisation(text, child.get("affiliationIdentifier")))
    return agents.identify(agent, known), known


def _publisher(dataset: Dataset, element: Element) -> None:
    dataset.publisher = dataset.publisher or Organisation(text_of(element), element.get("publisherIdentifier"))


def _year(dataset: Dataset, element: Element) -> None:
    dataset.year = dates.year_in(text_of(element))


def _resource_type(dataset: Dataset, element: Element) -> None:
    dataset.resource_type_general = dataset.resource_type_general or element.get("resourceTypeGeneral")
    dataset.resource_type = dataset.resource_type or text_of(element)


def _version(dataset: Dataset, element: Element) -> None:
    dataset.version = text_of(element)


def subject(element: Element, scheme_attribute: str) -> Subject:
    return Subject(text_of(element), element.get(XML_LANG), element.get(scheme_attribute), element.get("valueURI"))


def typed_identifier(element: Element, attribute: str) -> Identifier:
    return Identifier(text_of(element), element.get(attribute, ""))


def _related(dataset: Dataset, element: Element) -> None:
    known = typed_identifier(element, "relatedIdentifierType")
    dataset.related.append(Related(known, element.get("relationType"), element.get("resourceTypeGeneral")))


def _related_item(dataset: Dataset, element: Element) -> None:
    found = by_name(element).get("relatedItemIdentifier")
    known = Identifier("", "") if found is None else typed_identifier(found, "relatedItemIdentifierType")
    item = Related(known, element.get("relationType"), element.get("relatedItemType"))
    kernel.add_related_item(dataset, item, text_at(element, "titles/title"))


def _funding(dataset: Dataset, element: Element) -> None:
    parts = by_name(element)
    funder, award = parts.get("funderIdentifier"), parts.get("awardNumber")
    dataset.funding.append(
        Funding(
            text_of(parts.get("funderName")) or element.text or "",
            None if funder is None else typed_identifier(funder, "funderIdentifierType"),
            text_of(award),
            None if award is None else award.get("awardURI"),
            text_of(parts.get("awardTitle")),
        )
    )


def _point(element: Element) -> Point | None:
    parts = by_name(element)
    if not parts:
        return places.latitude_first(text_of(element)).point
    return places.point(text_of(parts.get("pointLongitude")), text_of(parts.get("pointLatitude")))


def _shape(name: str, element: Element) -> dict[str, object]:
    if name == "geoLocationPlace":
        return {"name": text_of(element)}
    if name == "geoLocationPoint":
        return {"point": _point(element)}
    if name == "geoLocationPolygon":
        return {"polygon": places.ring([_point(each) for each in find_all(element, "polygonPoint")])}
    if name != "geoLocationBox":
        return {}
    if parts := by_name(element):
        sides = ("westBoundLongitude", "southBoundLatitude", "eastBoundLongitude", "northBoundLatitude")
        return {"box": places.box(*(text_of(parts.get(side)) for side in sides))}
    return {"box": places.latitude_first(text_of(element)).box}


def location(dataset: Dataset, element: Element) -> None:
    """A location that repeats a kind of shape becomes several places."""
    dataset.places.append(Place(element.text))
    for child in children(element):
        for part in children(child) if name_of(child) == "geoLocationPolygons" else (child,):
            for field, value in _shape(name_of(part), part).items():
                taken = getattr(dataset.places[-1], field)
                if taken.strip() if isinstance(taken, str) else taken:
                    dataset.places.append(Place())
                setattr(dataset.places[-1], field, value)


WRAPPERS = frozenset(
    {
        *("creators", "titles", "subjects", "contributors", "dates", "alternateIdentifiers", "relatedIdentifiers"),
        *("sizes", "formats", "rightsList", "descriptions", "geoLocations", "fundingReferences", "relatedItems"),
    }
)
HANDLERS: dict[str, Handler] = {
    "identifier": lambda d, e: d.identifiers.append(typed_identifier(e, "identifierType")),
    "alternateIdentifier": lambda d, e: d.alternate_identifiers.append(typed_identifier(e, "alternateIdentifierType")),
    "creator": lambda d, e: d.creators.append(_agent(e)[0]),
    "contributor": lambda d, e: kernel.add_contributor(d, *_agent(e)),
    "title": lambda d, e: d.titles.append(Text(text_of(e), e.get(XML_LANG), e.get("titleType"))),
    "description": lambda d, e: d.descriptions.append(Text(text_of(e), e.get(XML_LANG), e.get("descriptionType"))),
    "subject": lambda d, e: kernel.add_subject(d, subject(e, "subjectScheme")),
    "date": lambda d, e: kernel.add_date(d, text_of(e), e.get("dateType"), e.get("dateInformation")),
    "language": lambda d, e: d.languages.append(text_of(e)),
    "size": lambda d, e: d.sizes.append(text_of(e)),
    "format": lambda d, e: d.formats.append(text_of(e)),
    "publisher": _publisher,
    "publicationYear": _year,
    "resourceType": _resource_type,
    "version": _version,
    "relatedIdentifier": _related,
    "relatedItem": _related_item,
    "fundingReference": _funding,
    "geoLocation": location,
}
