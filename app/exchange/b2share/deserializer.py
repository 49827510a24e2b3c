"""From B2SHARE's metadata to a publication's fields."""

from typing import Any

import msgspec

from app.exchange.b2share import schema
from app.exchange.b2share.schema import Metadata
from app.publishing import fields
from app.publishing.fields import Area, Award, Device, Fields, FurtherText, Institution, Party, RelatedWork, Span, Term
from connectors.dataset import Box, Point
from connectors.formats.values import identifiers


def as_fields(given: Metadata) -> Fields:
    abstract = next((each for each in given.descriptions if each.description_type in ("", "Abstract")), None)
    licence, periods = given.license, given.temporal_coverages or schema.Periods()
    languages = [given.language, *(each.language_identifier or each.language_name for each in given.languages)]
    return Fields(
        title=given.titles[0].title if given.titles else None,
        other_titles=[FurtherText(each.title, each.language, each.type) for each in given.titles[1:]],
        description=abstract.description if abstract else None,
        other_descriptions=[
            FurtherText(each.description, each.language, each.description_type or None)
            for each in given.descriptions
            if each is not abstract
        ],
        creators=[_party(each.creator_name, each, None) for each in given.creators],
        contributors=[_party(each.contributor_name, each, each.contributor_type) for each in given.contributors],
        contacts=[Party(email=given.contact_email)] if given.contact_email else [],
        publisher=given.publisher,
        publication_date=given.publication_date,
        version=given.version,
        license=(licence.license_uri or licence.license_identifier or licence.license) if licence else None,
        keywords=[each if isinstance(each, str) else Term(each.keyword, scheme=each.scheme) for each in given.keywords]
        or None,
        disciplines=[each if isinstance(each, str) else each.discipline_name for each in given.disciplines],
        languages=[*filter(None, languages)],
        resource_type=given.resource_types[0].resource_type_general if given.resource_types else None,
        instruments=[Device(each.instrument_name, each.instrument_identifier) for each in given.instruments],
        related=_related(given),
        funding=[
            Award(each.funder_name, each.funder_identifier, each.award_number, each.award_uri, each.award_title)
            for each in given.funding_references
        ],
        places=[*map(_area, given.spatial_coverages)],
        periods=[Span(each.start_date, each.end_date) for each in periods.ranges]
        + [Span(text=each) for each in periods.spans],
        embargo_until=given.embargo_date,
        # An embargo ends in open access, whatever `open_access` says until then.
        restricted=not (given.open_access or given.embargo_date),
    )


def changes(before: Metadata, after: Metadata) -> dict[str, Any]:
    """Only the fields that differ, so that what was said by another route, and cannot be said here, stays."""
    old, new = (msgspec.json.decode(fields.dump(as_fields(each))) for each in (before, after))
    return {name: new.get(name) for name in sorted(old.keys() | new.keys()) if old.get(name) != new.get(name)}


def _party(name: str, person: schema.Person, role: str | None) -> Party:
    stated = [each.name_identifier for each in person.name_identifiers]
    return Party(
        name=name,
        given_name=person.given_name,
        family_name=person.family_name,
        kind=person.name_type,
        orcid=next((each for each in stated if identifiers.orcid(each, verify=False)), None),
        ror=next(filter(None, map(identifiers.ror, stated)), None),
        affiliations=[
            Institution(each.affiliation_name, identifiers.ror(each.affiliation_identifier or ""))
            for each in person.affiliations
        ],
        role=role,
    )


def _related(given: Metadata) -> list[RelatedWork]:
    related = [
        RelatedWork(
            each.related_identifier, each.relation_type, each.related_identifier_type, each.resource_type_general
        )
        for each in given.related_identifiers
    ]
    return [*related, *(RelatedWork(each.pid, "HasPart", "Handle") for each in given.external_pids)]


def _area(given: schema.Place) -> Area:
    point, box = given.point, given.box
    return Area(
        given.place,
        Point(point.point_longitude, point.point_latitude) if point else None,
        Box(*msgspec.structs.astuple(box)) if box else None,
    )
