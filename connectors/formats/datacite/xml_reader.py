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
    RelatedItem,
    SchemeIdentifier,
    Subject,
    Text,
)
from connectors.formats.datacite import kernel, names, rights_list, spellings
from connectors.formats.elements import XML_LANG, by_name, children, find_all, name_of, text_at, text_of
from connectors.formats.values import dates, places
from connectors.xml import Element

Handler = Callable[[Dataset, Element], None]

_SIDES = ("westBoundLongitude", "southBoundLatitude", "eastBoundLongitude", "northBoundLatitude")
_COORDINATES = ["{*}" + name for name in ("pointLongitude", "pointLatitude", *_SIDES)]
_METADATA_SCHEME = ("relatedMetadataScheme", "schemeURI", "schemeType")


def records(element: Element) -> list[Element]:
    return [element] if name_of(element) == "resource" else []


def wrapped_records(element: Element) -> list[Element]:
    if name_of(element) != "oai_datacite":
        return []
    return find_all(element, "payload/resource") or find_all(element, "resource")


def read(resource: Element) -> Dataset:
    dataset = walk(resource, HANDLERS, WRAPPERS)
    for coordinate in resource.iter(*_COORDINATES) if dataset.places else ():
        spellings.note_number(dataset, text_of(coordinate).strip())
    return kernel.complete(dataset)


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
    rights_list.add(dataset, statements)
    return dataset


def _rights(element: Element) -> License:
    uri = element.get("rightsURI") or element.get("uri")
    return rights_list.statement(text_of(element), uri, element.get(XML_LANG), _stated(element, "rightsIdentifier"))


def _stated(element: Element, attribute: str) -> SchemeIdentifier:
    return SchemeIdentifier(element.get(attribute), element.get(f"{attribute}Scheme"), element.get("schemeURI"))


def _organisation(element: Element, attribute: str) -> Organisation:
    return names.organisation(text_of(element), _stated(element, attribute), element.get(XML_LANG))


def _agent(element: Element) -> tuple[Agent, list[tuple[str | None, str | None]]]:
    agent = Agent(element.text or "", role=element.get("contributorType"))
    known: list[SchemeIdentifier] = []
    for child in children(element):
        name, text = name_of(child), text_of(child)
        if name in ("creatorName", "contributorName"):
            agent.name, agent.kind, agent.lang = text, child.get("nameType"), child.get(XML_LANG)
        elif name == "givenName":
            agent.given_name = text
        elif name == "familyName":
            agent.family_name = text
        elif name == "nameType":
            agent.kind = text.strip()
        elif name == "nameIdentifier":
            known.append(SchemeIdentifier(text, child.get("nameIdentifierScheme"), child.get("schemeURI")))
        elif name == "affiliation":
            agent.affiliations.append(_organisation(child, "affiliationIdentifier"))
    return names.identify(agent, known), [(each.value, each.scheme or each.scheme_uri) for each in known]


def _publisher(dataset: Dataset, element: Element) -> None:
    publisher = _organisation(element, "publisherIdentifier")
    if dataset.publisher:
        dataset.other_publishers.append(publisher)
    else:
        dataset.publisher = publisher


def _year(dataset: Dataset, element: Element) -> None:
    text = text_of(element).strip()
    dataset.year = dates.year_in(text)
    if text == spellings.UNKNOWN_YEAR:
        dataset.spellings["publicationYear"] = text


def _resource_type(dataset: Dataset, element: Element) -> None:
    dataset.resource_type_general = dataset.resource_type_general or element.get("resourceTypeGeneral")
    dataset.resource_type = dataset.resource_type or text_of(element)


def _version(dataset: Dataset, element: Element) -> None:
    dataset.version = text_of(element)


def subject(element: Element, scheme_attribute: str) -> Subject:
    attributes = (XML_LANG, scheme_attribute, "valueURI", "schemeURI", "classificationCode")
    return Subject(text_of(element), *map(element.get, attributes))


def typed_identifier(element: Element, attribute: str) -> Identifier:
    return Identifier(text_of(element), element.get(attribute, ""))


def _title(element: Element) -> Text:
    return Text(text_of(element), element.get(XML_LANG), element.get("titleType"))


def _related(dataset: Dataset, element: Element) -> None:
    attributes = ("relationType", "resourceTypeGeneral", "relationTypeInformation", *_METADATA_SCHEME)
    dataset.related.append(Related(typed_identifier(element, "relatedIdentifierType"), *map(element.get, attributes)))


def _related_item(dataset: Dataset, element: Element) -> None:
    item = RelatedItem(
        relation=element.get("relationType"),
        resource_type_general=element.get("relatedItemType"),
        information=element.get("relationTypeInformation"),
        titles=[*map(_title, find_all(element, "titles/title"))],
        creators=[_agent(each)[0] for each in find_all(element, "creators/creator")],
        contributors=[_agent(each)[0] for each in find_all(element, "contributors/contributor")],
        year=dates.year_in(text_at(element, "publicationYear")),
        volume=text_at(element, "volume"),
        issue=text_at(element, "issue"),
        number=text_at(element, "number"),
        number_type=next((each.get("numberType") for each in find_all(element, "number")), None),
        first_page=text_at(element, "firstPage"),
        last_page=text_at(element, "lastPage"),
        publisher=text_at(element, "publisher"),
        edition=text_at(element, "edition"),
    )
    for known in find_all(element, "relatedItemIdentifier")[:1]:
        item.identifier = typed_identifier(known, "relatedItemIdentifierType")
        item.metadata_scheme, item.scheme_uri, item.scheme_type = map(known.get, _METADATA_SCHEME)
    kernel.add_related_item(dataset, item)


def _funding(dataset: Dataset, element: Element) -> None:
    parts = by_name(element)
    funder, award, title = map(parts.get, ("funderIdentifier", "awardNumber", "awardTitle"))
    dataset.funding.append(
        Funding(
            text_of(parts.get("funderName")) or element.text or "",
            None if funder is None else typed_identifier(funder, "funderIdentifierType"),
            text_of(award),
            None if award is None else award.get("awardURI"),
            text_of(title),
            None if funder is None else funder.get("schemeURI"),
            None if title is None else title.get(XML_LANG),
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
        corners = [_point(each) for each in find_all(element, "polygonPoint")]
        return {"polygon": places.ring(corners), "inside": next(map(_point, find_all(element, "inPolygonPoint")), None)}
    if name != "geoLocationBox":
        return {}
    if parts := by_name(element):
        return {"box": places.box(*(text_of(parts.get(side)) for side in _SIDES))}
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
    "title": lambda d, e: d.titles.append(_title(e)),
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
