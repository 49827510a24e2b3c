"""A dataset that came by another route, in B2SHARE's terms."""

from typing import Any

from app.catalog.record import Record
from app.exchange.b2share import schema
from app.exchange.b2share.schema import Metadata
from connectors.dataset import Access, Agent, Dataset, License, Place
from connectors.formats.values import dates, identifiers


def as_metadata(record: Record) -> Metadata:
    about = record.dataset
    return Metadata(
        community=record.catalog_id or "",
        open_access=about.access == Access.OPEN,
        titles=[schema.Title(each.text, each.type, each.lang) for each in about.titles],
        descriptions=[schema.Description(each.text, each.type or "Abstract", each.lang) for each in about.descriptions],
        creators=[schema.Creator(each.name, **_person(each)) for each in about.creators],
        contributors=[
            schema.Contributor(each.name, each.role or "Other", **_person(each)) for each in about.contributors
        ],
        contact_email=next((each.email for each in about.contacts if each.email), None),
        publisher=about.publisher.name if about.publisher else None,
        publication_date=dates.date_of(about, "Issued"),
        embargo_date=dates.date_of(about, "Available") if about.access == Access.EMBARGOED else None,
        version=about.version,
        license=next(map(_licence, about.licenses), None),
        keywords=[schema.Keyword(each.text, each.scheme) for each in about.keywords],
        disciplines=[schema.Discipline(each.text) for each in about.disciplines],
        languages=[schema.Language(each, each) for each in about.languages],
        resource_types=[schema.ResourceType(about.resource_type_general or "Dataset", about.resource_type)],
        instruments=[
            schema.Instrument(each.name or "", identifiers.as_text(each.identifier) if each.identifier else None)
            for each in about.instruments
        ],
        alternate_identifiers=[
            schema.AlternateIdentifier(each.value, each.scheme) for each in about.alternate_identifiers
        ],
        related_identifiers=[
            schema.RelatedIdentifier(
                each.identifier.value, each.relation or "References", each.identifier.scheme, each.resource_type_general
            )
            for each in about.related
        ],
        funding_references=_funding(about),
        spatial_coverages=[*map(_place, about.places)],
        temporal_coverages=_periods(about),
    )


def _person(agent: Agent) -> dict[str, Any]:
    known = ((agent.orcid, "ORCID"), (agent.ror, "ROR"))
    return {
        "given_name": agent.given_name,
        "family_name": agent.family_name,
        "name_type": agent.kind,
        "affiliations": [schema.Affiliation(each.name, each.ror) for each in agent.affiliations],
        "name_identifiers": [schema.NameIdentifier(value, scheme) for value, scheme in known if value],
    }


def _licence(licence: License) -> schema.Licence:
    return schema.Licence(licence.name or licence.spdx or licence.uri or "", licence.uri, licence.spdx)


def _funding(about: Dataset) -> list[schema.Funding]:
    return [
        schema.Funding(
            each.funder,
            identifiers.as_text(each.funder_identifier) if each.funder_identifier else None,
            award_number=each.award_number,
            award_uri=each.award_uri,
            award_title=each.award_title,
        )
        for each in about.funding
    ]


def _place(place: Place) -> schema.Place:
    point, box = place.point, place.box
    return schema.Place(
        place.name,
        schema.Point(point.longitude, point.latitude) if point else None,
        schema.Box(box.west, box.south, box.east, box.north) if box else None,
    )


def _periods(about: Dataset) -> schema.Periods | None:
    ranges = [schema.Range(each.start, each.end) for each in about.periods if each.start or each.end]
    return schema.Periods(ranges, [each.text for each in about.periods if each.text]) if about.periods else None
