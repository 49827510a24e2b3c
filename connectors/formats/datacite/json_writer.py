"""DataCite JSON, in the shape of the REST API's `attributes`."""

from connectors.dataset import Agent, Dataset, Funding, Instrument, License, Place, Point, Related
from connectors.formats.datacite import kernel, xml_writer
from connectors.formats.json_values import Node, dump
from connectors.formats.values import identifiers
from connectors.formats.values.text import UNAVAILABLE


def write(dataset: Dataset) -> str:
    best, *others = kernel.own_identifiers(dataset)
    general, specific = kernel.resource_type(dataset)
    publisher = dataset.publisher
    return dump(
        {
            "id": identifiers.as_text(best),
            "doi": dataset.doi,
            "identifiers": [] if dataset.doi else [{"identifier": best.value, "identifierType": best.scheme}],
            "url": dataset.landing_page,
            "types": {"resourceTypeGeneral": general, "resourceType": specific},
            "creators": [_agent(each) for each in dataset.creators or [Agent(UNAVAILABLE)]],
            "titles": [{"title": t.text, "lang": t.lang, "titleType": t.type} for t in kernel.titles(dataset)],
            "publisher": {
                "name": publisher.name if publisher else UNAVAILABLE,
                **_ror("publisherIdentifier", publisher and publisher.ror),
            },
            "publicationYear": kernel.year(dataset),
            "subjects": [
                {"subject": each.text, "lang": each.lang, "subjectScheme": each.scheme, "valueUri": each.uri}
                for each in kernel.subjects(dataset)
            ],
            "contributors": [{**_agent(each), "contributorType": each.role} for each in kernel.contributors(dataset)],
            "dates": [
                dict(zip(("date", "dateType", "dateInformation"), each, strict=True)) for each in kernel.dated(dataset)
            ],
            "language": next(iter(dataset.languages), None),
            "alternateIdentifiers": [
                {"alternateIdentifier": each.value, "alternateIdentifierType": each.scheme} for each in others
            ],
            "relatedIdentifiers": [_related(each) for each in kernel.related(dataset)],
            "relatedItems": [_instrument(each) for each in dataset.instruments],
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


def _ror(key: str, ror: str | None) -> Node:
    return {key: ror, f"{key}Scheme": "ROR", "schemeUri": "https://ror.org"} if ror else {}


def _agent(who: Agent) -> Node:
    keys = ("nameIdentifier", "nameIdentifierScheme", "schemeUri")
    return {
        "name": who.name,
        "nameType": who.kind,
        "givenName": who.given_name,
        "familyName": who.family_name,
        "nameIdentifiers": [dict(zip(keys, each, strict=True)) for each in kernel.name_identifiers(who)],
        "affiliation": [{"name": each.name, **_ror("affiliationIdentifier", each.ror)} for each in who.affiliations],
    }


def _related(each: Related) -> Node:
    return {
        "relatedIdentifier": each.identifier.value,
        "relatedIdentifierType": each.identifier.scheme,
        "relationType": each.relation,
        "resourceTypeGeneral": each.resource_type_general,
    }


def _instrument(each: Instrument) -> Node:
    known = each.identifier and kernel.typed(each.identifier)
    shown = known or each.identifier
    return {
        "relatedItemType": "Instrument",
        "relationType": kernel.COLLECTED_BY,
        "relatedItemIdentifier": {
            "relatedItemIdentifier": shown and shown.value,
            "relatedItemIdentifierType": known and known.scheme,
        },
        "titles": [{"title": each.name}],
    }


def _rights(each: License) -> Node:
    spdx = {"rightsIdentifier": each.spdx, "rightsIdentifierScheme": "SPDX", "schemeUri": kernel.SPDX_SCHEME_URI}
    return {"rights": each.name, "rightsUri": each.uri, **(spdx if each.spdx else {})}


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
        "geoLocationPolygon": [{"polygonPoint": _point(each)} for each in place.polygon],
    }


def _funding(each: Funding) -> Node:
    value, kind = kernel.funder_identifier(each)
    return {
        "funderName": each.funder,
        "funderIdentifier": value,
        "funderIdentifierType": kind,
        "awardNumber": each.award_number,
        "awardUri": each.award_uri,
        "awardTitle": each.award_title,
    }
