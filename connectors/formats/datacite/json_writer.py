"""DataCite JSON, in the shape of the REST API's `attributes`."""

from connectors.dataset import (
    Agent,
    Dataset,
    Funding,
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
from connectors.formats.datacite import kernel, names, rights_list, spellings, xml_writer
from connectors.formats.json_values import Node, dump
from connectors.formats.values import identifiers
from connectors.formats.values.text import UNAVAILABLE


def write(dataset: Dataset) -> str:
    dataset, page = spellings.restore(dataset), dataset.landing_page
    best, *others = kernel.own_identifiers(dataset)
    general, specific = kernel.resource_type(dataset, kernel.version(dataset).resource_types)
    return dump(
        {
            "id": identifiers.as_text(best),
            "doi": dataset.doi,
            "identifiers": [] if dataset.doi else [{"identifier": best.value, "identifierType": best.scheme}],
            "url": page,
            "types": {"resourceTypeGeneral": general, "resourceType": specific},
            "creators": [_agent(each) for each in dataset.creators or [Agent(UNAVAILABLE)]],
            "titles": [*map(_title, kernel.titles(dataset))],
            "publisher": _organisation("publisherIdentifier", dataset.publisher or Organisation(UNAVAILABLE)),
            "publicationYear": kernel.year(dataset),
            "subjects": [*map(_subject, kernel.subjects(dataset))],
            "contributors": [{**_agent(each), "contributorType": each.role} for each in kernel.contributors(dataset)],
            "dates": [
                dict(zip(("date", "dateType", "dateInformation"), each, strict=True)) for each in kernel.dated(dataset)
            ],
            "language": next(iter(dataset.languages), None),
            "alternateIdentifiers": [
                {"alternateIdentifier": each.value, "alternateIdentifierType": each.scheme} for each in others
            ],
            "relatedIdentifiers": [_related(each) for each in kernel.related(dataset)],
            "relatedItems": [_related_item(each) for each in kernel.related_items(dataset)],
            "sizes": dataset.sizes,
            "formats": dataset.formats,
            "version": dataset.version,
            "rightsList": [_rights(each) for each in kernel.rights_list(dataset)],
            "descriptions": [
                {"description": each.text, "lang": each.lang, "descriptionType": kernel.description_type(each)}
                for each in dataset.descriptions
            ],
            "geoLocations": [_location(each) for each in dataset.places],
            "fundingReferences": [_funding(each) for each in dataset.funding],
            "contentUrl": [each.download_url for each in dataset.distributions],
            "schemaVersion": xml_writer.NAMESPACE,
        }
    )


def _title(each: Text) -> Node:
    return {"title": each.text, "lang": each.lang, "titleType": each.type}


def _subject(each: Subject) -> Node:
    scheme = {"subjectScheme": each.scheme, "schemeUri": each.scheme_uri}
    return {"subject": each.text, "lang": each.lang, **scheme, "valueUri": each.uri, "classificationCode": each.code}


def _stated(key: str, known: SchemeIdentifier) -> Node:
    return {key: known.value, f"{key}Scheme": known.scheme, "schemeUri": known.scheme_uri}


def _organisation(key: str, each: Organisation) -> Node:
    return {"name": each.name, "lang": each.lang, **_stated(key, names.of_organisation(each))}


def _agent(who: Agent) -> Node:
    keys = ("nameIdentifier", "nameIdentifierScheme", "schemeUri")
    return {
        "name": who.name,
        "nameType": who.kind,
        "lang": who.lang,
        "givenName": who.given_name,
        "familyName": who.family_name,
        "nameIdentifiers": [dict(zip(keys, each, strict=True)) for each in kernel.name_identifiers(who)],
        "affiliation": [_organisation("affiliationIdentifier", each) for each in who.affiliations],
    }


def _related(each: Related) -> Node:
    return {
        "relatedIdentifier": each.identifier.value,
        "relatedIdentifierType": each.identifier.scheme,
        "relationType": each.relation,
        "resourceTypeGeneral": each.resource_type_general,
        "relationTypeInformation": each.information,
        **_metadata_scheme(each),
    }


def _metadata_scheme(each: Related | RelatedItem) -> Node:
    return {"relatedMetadataScheme": each.metadata_scheme, "schemeUri": each.scheme_uri, "schemeType": each.scheme_type}


def _related_item(each: RelatedItem) -> Node:
    known = each.identifier
    return {
        "relatedItemType": each.resource_type_general,
        "relationType": each.relation,
        "relationTypeInformation": each.information,
        "relatedItemIdentifier": {
            "relatedItemIdentifier": known and known.value,
            "relatedItemIdentifierType": known and known.scheme,
            **_metadata_scheme(each),
        },
        "creators": [*map(_agent, each.creators)],
        "titles": [*map(_title, each.titles)],
        "publicationYear": each.year and f"{each.year:04}",
        "volume": each.volume,
        "issue": each.issue,
        "number": each.number,
        "numberType": each.number_type,
        "firstPage": each.first_page,
        "lastPage": each.last_page,
        "publisher": each.publisher,
        "edition": each.edition,
        "contributors": [{**_agent(one), "contributorType": one.role} for one in each.contributors],
    }


def _rights(each: License) -> Node:
    known = _stated("rightsIdentifier", rights_list.identifier(each))
    return {"rights": each.name, "lang": each.lang, "rightsUri": each.uri, **known}


def _point(point: Point) -> Node:
    return {"pointLongitude": point.longitude, "pointLatitude": point.latitude}


def _location(place: Place) -> Node:
    box = place.box
    return {
        "geoLocationPlace": place.name,
        "geoLocationPoint": place.point and _point(place.point),
        "geoLocationBox": box
        and {
            "westBoundLongitude": box.west,
            "eastBoundLongitude": box.east,
            "southBoundLatitude": box.south,
            "northBoundLatitude": box.north,
        },
        "geoLocationPolygon": [
            *({"polygonPoint": _point(each)} for each in place.polygon),
            {"inPolygonPoint": place.inside and _point(place.inside)},
        ],
    }


def _funding(each: Funding) -> Node:
    value, kind = kernel.funder_identifier(each)
    return {
        "funderName": each.funder,
        "funderIdentifier": value,
        "funderIdentifierType": kind,
        "schemeUri": each.scheme_uri,
        "awardNumber": each.award_number,
        "awardUri": each.award_uri,
        "awardTitle": each.award_title,
    }
