"""DataCite XML that is valid for any dataset. EUDAT Extended borrows the parts that it shares."""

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
    Subject,
    Text,
)
from connectors.formats.datacite import kernel, names, rights_list, spellings
from connectors.formats.markup import branch, leaf, leaves, root
from connectors.formats.values.text import UNAVAILABLE

NAMESPACE = "http://datacite.org/schema/kernel-4"
# What a provider announces. It allows all that the older one does.
SCHEMA = kernel.NEWEST.schema
WRAPPER_NAMESPACE = "http://schema.datacite.org/oai/oai-1.1/"
WRAPPER_SCHEMA = WRAPPER_NAMESPACE + "oai.xsd"


def write(dataset: Dataset) -> str:
    dataset, version = spellings.restore(dataset), kernel.version(dataset)
    best, *others = kernel.own_identifiers(dataset)
    general, specific = kernel.resource_type(dataset, version.resource_types)
    parts = [
        leaf("identifier", best.value, identifierType=best.scheme),
        branch("creators", [agent("creator", each) for each in dataset.creators or [Agent(UNAVAILABLE)]]),
        branch("titles", map(title, kernel.titles(dataset))),
        _organisation("publisher", dataset.publisher or Organisation(UNAVAILABLE)),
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
        branch("geoLocations", [location("geoLocation", each, dataset.spellings) for each in dataset.places]),
        branch("fundingReferences", map(funding_reference, dataset.funding)),
        branch("relatedItems", map(_related_item, kernel.related_items(dataset))),
    ]
    return root("resource", NAMESPACE, version.schema, parts)


def write_wrapped(dataset: Dataset) -> str:
    symbol = dataset.publisher.name if dataset.publisher else UNAVAILABLE
    parts = [
        leaf("schemaVersion", kernel.version(dataset).number),
        leaf("datacentreSymbol", symbol),
        branch("payload", [write(dataset)]),
    ]
    return root("oai_datacite", WRAPPER_NAMESPACE, WRAPPER_SCHEMA, parts)


def agent(name: str, who: Agent, role: str | None = None) -> str:
    parts = [
        leaf(name + "Name", who.name, who.lang, nameType=who.kind),
        leaf("givenName", who.given_name),
        leaf("familyName", who.family_name),
    ]
    for value, scheme, scheme_uri in kernel.name_identifiers(who):
        parts.append(leaf("nameIdentifier", value, nameIdentifierScheme=scheme, schemeURI=scheme_uri))
    parts += [_organisation("affiliation", each) for each in who.affiliations]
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
        relationTypeInformation=each.information,
        **_metadata_scheme(each),
    )


def _metadata_scheme(each: Related | RelatedItem) -> dict[str, str | None]:
    return {"relatedMetadataScheme": each.metadata_scheme, "schemeURI": each.scheme_uri, "schemeType": each.scheme_type}


def rights(each: License) -> str:
    known = rights_list.identifier(each)
    return leaf(
        "rights",
        each.name or each.uri or each.spdx or "",
        each.lang,
        rightsURI=each.uri,
        rightsIdentifier=known.value,
        rightsIdentifierScheme=known.scheme,
        schemeURI=known.scheme_uri,
    )


def location(name: str, place: Place, spelled: dict[str, str] | None = None) -> str:
    def degrees(tag: str, value: float) -> str:
        return leaf(tag, spellings.number(spelled, value) if spelled else str(value))

    def point(tag: str, at: Point | None) -> str:
        return (
            branch(tag, [degrees("pointLongitude", at.longitude), degrees("pointLatitude", at.latitude)]) if at else ""
        )

    parts = [leaf("geoLocationPlace", place.name), point("geoLocationPoint", place.point)]
    if box := place.box:
        sides = {
            "westBoundLongitude": box.west,
            "eastBoundLongitude": box.east,
            "southBoundLatitude": box.south,
            "northBoundLatitude": box.north,
        }
        parts.append(branch("geoLocationBox", [degrees(*each) for each in sides.items()]))
    corners = [point("polygonPoint", each) for each in place.polygon]
    parts.append(branch("geoLocationPolygon", [*corners, point("inPolygonPoint", place.inside)]))
    return branch(name, parts)


def award_number(each: Funding) -> str:
    """The award's URI is an attribute of its number, so it needs the element even when there is no number."""
    return leaf("awardNumber", each.award_number or (each.award_uri and UNAVAILABLE), awardURI=each.award_uri)


def funding_reference(each: Funding) -> str:
    value, kind = kernel.funder_identifier(each)
    parts = [
        leaf("funderName", each.funder),
        leaf("funderIdentifier", value, funderIdentifierType=kind, schemeURI=each.scheme_uri),
        award_number(each),
        leaf("awardTitle", each.award_title, each.lang),
    ]
    return branch("fundingReference", parts)


def _organisation(name: str, each: Organisation) -> str:
    known = names.of_organisation(each)
    attributes = {f"{name}Identifier": known.value, f"{name}IdentifierScheme": known.scheme}
    return leaf(name, each.name, each.lang, **attributes, schemeURI=known.scheme_uri)


def _subject(each: Subject) -> str:
    scheme = {"subjectScheme": each.scheme, "schemeURI": each.scheme_uri}
    return leaf("subject", each.text, each.lang, **scheme, valueURI=each.uri, classificationCode=each.code)


def _related_item(each: RelatedItem) -> str:
    known, scheme = each.identifier, _metadata_scheme(each)
    value = known.value if known else "" if any(scheme.values()) else None
    parts = [
        leaf("relatedItemIdentifier", value, relatedItemIdentifierType=known.scheme if known else None, **scheme),
        branch("creators", [agent("creator", one) for one in each.creators]),
        branch("titles", map(title, each.titles)),
        leaf("publicationYear", f"{each.year:04}" if each.year else None),
        leaf("volume", each.volume),
        leaf("issue", each.issue),
        leaf("number", each.number or (each.number_type and ""), numberType=each.number_type),
        leaf("firstPage", each.first_page),
        leaf("lastPage", each.last_page),
        leaf("publisher", each.publisher),
        leaf("edition", each.edition),
        branch("contributors", [agent("contributor", one, one.role) for one in each.contributors]),
    ]
    relation = {"relationType": each.relation, "relationTypeInformation": each.information}
    # An empty list of titles keeps an item that states nothing but its relation.
    content = parts if any(parts) else [leaf("titles", "")]
    return branch("relatedItem", content, relatedItemType=each.resource_type_general, **relation)
