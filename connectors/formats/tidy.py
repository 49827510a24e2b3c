"""The one normal form of a description. Readers end with it and writers start with it.

After `tidy`, no text is empty or holds a character that XML forbids; every URL, language tag, date and coordinate is
valid; and controlled values have DataCite's spelling. A bad value is dropped, never the record.
"""

import re
from collections.abc import Callable
from typing import TypeVar

from connectors.dataset import (
    Agent,
    Dataset,
    Date,
    Distribution,
    Funding,
    Identifier,
    Instrument,
    Organisation,
    Period,
    Place,
    Related,
    Subject,
    Text,
)
from connectors.formats.values import agents, dates, identifiers, licenses, places, terms
from connectors.formats.values.languages import language
from connectors.formats.values.text import line, paragraphs, unique

T = TypeVar("T")

_MEDIA_TYPE = re.compile(r"(?:https?://\S*/media-?types?/)?([a-z]+/[a-z0-9][a-z0-9.+_-]*) ?(?:;.*)?", re.I)
_SHA256 = re.compile("[0-9a-fA-F]{64}")


def tidy(dataset: Dataset) -> Dataset:
    """A tidy copy. Tidying it again changes nothing."""
    own = identifiers.best_first(_each(_identifier, dataset.identifiers))
    known = {(each.scheme, each.value) for each in own}
    alternates = _each(_identifier, dataset.alternate_identifiers)
    result = Dataset(
        identifiers=own,
        alternate_identifiers=[each for each in alternates if (each.scheme, each.value) not in known],
        landing_page=identifiers.url(dataset.landing_page),
        titles=_each(_title, dataset.titles),
        descriptions=_each(_description, dataset.descriptions),
        # Two authors may well have the same name.
        creators=list(filter(None, map(_agent, dataset.creators))),
        contributors=_each(_agent, dataset.contributors),
        contacts=_each(_agent, dataset.contacts),
        publisher=_organisation(dataset.publisher),
        dates=_each(_date, dataset.dates),
        resource_type_general=terms.spelled(dataset.resource_type_general, terms.RESOURCE_TYPES),
        resource_type=line(dataset.resource_type),
        keywords=_each(_subject, dataset.keywords),
        disciplines=_each(_subject, dataset.disciplines),
        instruments=_instruments(dataset.instruments),
        related=_each(_related, dataset.related),
        funding=_each(_funding, dataset.funding),
        licenses=licenses.merged(dataset.licenses),
        access=dataset.access,
        places=_each(_place, dataset.places),
        periods=_each(_period, dataset.periods),
        languages=_each(language, dataset.languages),
        formats=_each(line, dataset.formats),
        sizes=_each(line, dataset.sizes),
        version=line(dataset.version),
        community=line(dataset.community),
        distributions=_each(tidy_distribution, dataset.distributions),
    )
    stated = dataset.year if dataset.year and 0 < dataset.year < 9999 else None
    result.year = stated or dates.year_in(dates.date_of(result, "Issued"))
    return result


def media_type(text: str | None) -> str | None:
    """`type/subtype` from a media type, with or without parameters, or from its IANA URL."""
    match = _MEDIA_TYPE.fullmatch(line(text) or "")
    return match[1].lower() if match and match[1].isascii() else None


def tidy_distribution(each: Distribution) -> Distribution | None:
    download, access = identifiers.url(each.download_url), identifiers.url(each.access_url)
    size = each.size if each.size is not None and 0 <= each.size < 2**63 else None
    sha256 = each.sha256.lower() if each.sha256 and _SHA256.fullmatch(each.sha256) else None
    if not download and not access:
        return None
    return Distribution(line(each.title), download, access, media_type(each.media_type), size, sha256)


def _each(tidy_one: Callable[[T], T | None], parts: list[T]) -> list[T]:
    # Most lists are empty or hold one part, and this runs for every list of every harvested record.
    if len(parts) > 1:
        return unique(map(tidy_one, parts))
    return [only] if parts and (only := tidy_one(parts[0])) else []


def _identifier(each: Identifier | None) -> Identifier | None:
    return identifiers.identifier(each.value, each.scheme) if each else None


def _title(each: Text) -> Text | None:
    text = line(each.text)
    return Text(text, language(each.lang), terms.spelled(each.type, terms.TITLE_TYPES)) if text else None


def _description(each: Text) -> Text | None:
    text, kind = paragraphs(each.text), terms.spelled(each.type, terms.DESCRIPTION_TYPES)
    return Text(text, language(each.lang), None if kind == "Abstract" else kind) if text else None


def _agent(each: Agent) -> Agent | None:
    given, family, email = line(each.given_name), line(each.family_name), identifiers.email(line(each.email))
    name, orcid = agents.split_orcid(line(each.name) or ", ".join(filter(None, (family, given))))
    orcid = (each.orcid and identifiers.orcid(each.orcid, verify=False)) or orcid
    ror = identifiers.ror(each.ror) if each.ror else None
    name = name or email or (orcid and identifiers.orcid_url(orcid)) or ror
    if not name:
        return None
    affiliations = _each(_organisation, each.affiliations)
    kind, role = terms.NAME_TYPES.find(each.kind), terms.spelled(each.role, terms.CONTRIBUTOR_TYPES)
    return Agent(name, given, family, kind, orcid, ror, affiliations, email, role)


def _organisation(each: Organisation | None) -> Organisation | None:
    if not each:
        return None
    ror = identifiers.ror(each.ror) if each.ror else None
    name = line(each.name) or ror
    return Organisation(name, ror) if name else None


def _date(each: Date) -> Date | None:
    value = dates.date_or_range(each.value)
    return Date(value, terms.spelled(each.type, terms.DATE_TYPES) or "Other") if value else None


def _subject(each: Subject) -> Subject | None:
    uri = identifiers.uri(each.uri) if each.uri else None
    text = line(each.text) or uri
    return Subject(text, language(each.lang), line(each.scheme), uri) if text else None


def _instruments(given: list[Instrument]) -> list[Instrument]:
    """One per identifier, with the first name that it is given."""
    distinct: dict[str | None, Instrument] = {}
    for each in filter(None, map(_instrument, given)):
        first = distinct.setdefault(each.identifier.value if each.identifier else each.name, each)
        first.name, first.identifier = first.name or each.name, first.identifier or each.identifier
    return list(distinct.values())


def _instrument(each: Instrument) -> Instrument | None:
    name, identifier = line(each.name), _identifier(each.identifier)
    if identifier and name in (identifier.value, identifiers.link(identifier)):
        name = None
    return Instrument(name, identifier) if name or identifier else None


def _related(each: Related) -> Related | None:
    identifier, relation = _identifier(each.identifier), terms.spelled(each.relation, terms.RELATION_TYPES)
    kind = terms.spelled(each.resource_type_general, terms.RESOURCE_TYPES)
    return Related(identifier, relation, kind) if identifier else None


def _funding(each: Funding) -> Funding | None:
    known = each.funder_identifier
    known = agents.funder_identifier(known.value, known.scheme) if known else None
    award = line(each.award_number), identifiers.uri(each.award_uri), line(each.award_title)
    funder = line(each.funder) or (known and identifiers.as_text(known))
    return Funding(funder, known, *award) if funder else None


def _place(each: Place) -> Place | None:
    spot = each.point and places.point(each.point.longitude, each.point.latitude)
    area = each.box and places.box(each.box.west, each.box.south, each.box.east, each.box.north)
    place = Place(line(each.name), spot, area, places.ring(each.polygon))
    return place if place.name or spot or area or place.polygon else None


def _period(each: Period) -> Period | None:
    period = Period(dates.iso_date(each.start), dates.iso_date(each.end), line(each.text))
    return period if period.start or period.end or period.text else None
