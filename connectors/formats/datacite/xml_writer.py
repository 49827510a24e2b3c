"""DataCite 4.6 XML that is valid for any dataset. EUDAT Extended borrows the parts that it shares."""

from connectors.dataset import (
    Agent,
    Dataset,
    Funding,
    Identifier,
    Instrument,
    License,
    Place,
    Point,
    Related,
    Subject,
    Text,
)
from connectors.formats.datacite import kernel
from connectors.formats.markup import branch, leaf, leaves, root
from connectors.formats.values.text import UNAVAILABLE

NAMESPACE = "http://datacite.org/schema/kernel-4"
SCHEMA = "http://schema.datacite.org/meta/kernel-4.6/metadata.xsd"
WRAPPER_NAMESPACE = "http://schema.datacite.org/oai/oai-1.1/"
WRAPPER_SCHEMA = WRAPPER_NAMESPACE + "oai.xsd"


def write(dataset: Dataset) -> str:
    best, *others = kernel.own_identifiers(dataset)
    general, specific = kernel.resource_type(dataset)
    parts = [
        leaf("identifier", best.value, identifierType=best.scheme),
        branch("creators", [agent("creator", each) for each in dataset.creators or [Agent(UNAVAILABLE)]]),
        branch("titles", map(title, kernel.titles(dataset))),
        _publisher(dataset),
        leaf("publicationYear", kernel.year(dataset)),
        leaf("resourceType", specific, resourceTypeGeneral=general),
        branch("subjects", map(_subject, kernel.subjects(dataset))),
        branch("contributors", [agent("contributor", each, each.role) for each in kernel.contributors(dataset)]),
        branch("dates", [date(*each) for each in kernel.dated(dataset)]),
        leaf("language", next(iter(dataset.languages), None)),
        branch("alternateIdentifiers", map(alternate_identifier, others)),
        branch("relatedIdentifiers", map(related_identifier, kernel.related(dataset))),
        branch("sizes", leaves("size", dataset.sizes)),
        branch("formats", leaves("format", dataset.formats)),
        leaf("version", dataset.version),
        branch("rightsList", map(rights, kernel.rights_list(dataset))),
        branch("descriptions", map(description, dataset.descriptions)),
        branch("geoLocations", [location("geoLocation", each) for each in dataset.places]),
        branch("fundingReferences", map(funding_reference, dataset.funding)),
        branch("relatedItems", map(_instrument, dataset.instruments)),
    ]
    return root("resource", NAMESPACE, SCHEMA, parts)


def write_wrapped(dataset: Dataset) -> str:
    symbol = dataset.publisher.name if dataset.publisher else UNAVAILABLE
    parts = [leaf("schemaVersion", "4.6"), leaf("datacentreSymbol", symbol), branch("payload", [write(dataset)])]
    return root("oai_datacite", WRAPPER_NAMESPACE, WRAPPER_SCHEMA, parts)


def agent(name: str, who: Agent, role: str | None = None) -> str:
    parts = [
        leaf(name + "Name", who.name, nameType=who.kind),
        leaf("givenName", who.given_name),
        leaf("familyName", who.family_name),
    ]
    for value, scheme, scheme_uri in kernel.name_identifiers(who):
        parts.append(leaf("nameIdentifier", value, nameIdentifierScheme=scheme, schemeURI=scheme_uri))
    for each in who.affiliations:
        parts.append(
            leaf(
                "affiliation", each.name, affiliationIdentifier=each.ror, affiliationIdentifierScheme=each.ror and "ROR"
            )
        )
    return branch(name, parts, contributorType=role)


def title(each: Text) -> str:
    return leaf("title", each.text, each.lang, titleType=each.type)


def description(each: Text) -> str:
    return leaf("description", each.text, each.lang, descriptionType=kernel.description_type(each))


def date(value: str, kind: str, information: str | None) -> str:
    return leaf("date", value, dateType=kind, dateInformation=information)


def alternate_identifier(each: Identifier) -> str:
    return leaf("alternateIdentifier", each.value, alternateIdentifierType=each.scheme)


def related_identifier(each: Related) -> str:
    return leaf(
        "relatedIdentifier",
        each.identifier.value,
        relatedIdentifierType=each.identifier.scheme,
        relationType=each.relation,
        resourceTypeGeneral=each.resource_type_general,
    )


def rights(each: License) -> str:
    return leaf(
        "rights",
        each.name or each.uri or each.spdx,
        rightsURI=each.uri,
        rightsIdentifier=each.spdx,
        rightsIdentifierScheme=each.spdx and "SPDX",
        schemeURI=each.spdx and kernel.SPDX_SCHEME_URI,
    )


def location(name: str, place: Place) -> str:
    parts = [leaf("geoLocationPlace", place.name)]
    if place.point:
        parts.append(_point("geoLocationPoint", place.point))
    if box := place.box:
        sides = {
            "westBoundLongitude": box.west,
            "eastBoundLongitude": box.east,
            "southBoundLatitude": box.south,
            "northBoundLatitude": box.north,
        }
        parts.append(branch("geoLocationBox", [leaf(side, str(value)) for side, value in sides.items()]))
    parts.append(branch("geoLocationPolygon", [_point("polygonPoint", each) for each in place.polygon]))
    return branch(name, parts)


def award_number(each: Funding) -> str:
    """The award's URI is an attribute of its number, so it needs the element even when there is no number."""
    return leaf("awardNumber", each.award_number or (each.award_uri and UNAVAILABLE), awardURI=each.award_uri)


def funding_reference(each: Funding) -> str:
    value, kind = kernel.funder_identifier(each)
    parts = [
        leaf("funderName", each.funder),
        leaf("funderIdentifier", value, funderIdentifierType=kind),
        award_number(each),
        leaf("awardTitle", each.award_title),
    ]
    return branch("fundingReference", parts)


def _publisher(dataset: Dataset) -> str:
    if not (publisher := dataset.publisher):
        return leaf("publisher", UNAVAILABLE)
    ror = publisher.ror
    return leaf("publisher", publisher.name, publisherIdentifier=ror, publisherIdentifierScheme=ror and "ROR")


def _subject(each: Subject) -> str:
    return leaf("subject", each.text, each.lang, subjectScheme=each.scheme, valueURI=each.uri)


def _point(name: str, point: Point) -> str:
    return branch(name, [leaf("pointLongitude", str(point.longitude)), leaf("pointLatitude", str(point.latitude))])


def _instrument(each: Instrument) -> str:
    parts = [branch("titles", [leaf("title", each.name)])]
    if each.identifier:
        known = kernel.typed(each.identifier)
        value = (known or each.identifier).value
        parts.insert(0, leaf("relatedItemIdentifier", value, relatedItemIdentifierType=known and known.scheme))
    return branch("relatedItem", parts, relatedItemType="Instrument", relationType=kernel.COLLECTED_BY)
