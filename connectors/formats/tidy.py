"""The one normal form of a description. Readers end with it and writers start with it.

After `tidy`, no text is empty or holds a character that XML forbids; every URL, language tag, date and coordinate is
valid; and controlled values have DataCite's spelling. A bad value is dropped, never the record.
"""

import re
from collections.abc import Callable
from typing import TypeVar

from connectors.dataset import (
    Agent,
    Checksum,
    Dataset,
    Date,
    Distribution,
    Funding,
    Identifier,
    Instrument,
    License,
    Organisation,
    Period,
    Place,
    Related,
    RelatedItem,
    Subject,
    Text,
)
from connectors.formats.values import agents, dates, identifiers, licenses, places, terms
from connectors.formats.values.languages import language
from connectors.formats.values.text import line, paragraphs, unique

T = TypeVar("T")

_MEDIA_TYPE = re.compile(r"(?:https?://\S*/media-?types?/)?([a-z]+/[a-z0-9][a-z0-9.+_-]*) ?(?:;.*)?", re.I)
_SHA256 = re.compile("[0-9a-fA-F]{64}")
_HEXADECIMAL = re.compile("(?:[0-9a-fA-F]{2})+")
_ALGORITHM = re.compile("[A-Za-z0-9_]+")


def tidy(dataset: Dataset) -> Dataset:
    """Return a tidy copy. Tidying it again changes nothing."""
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
        resource_type_general=terms.spelled(dataset.resource_type_general, terms.RESOURCE_TYPES_4_7),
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
        datacite_version=line(dataset.datacite_version),
    )
    _add_rare_parts(result, dataset)
    result.year = _year(dataset.year) or dates.year_in(dates.date_of(result, "Issued"))
    return result


def _add_rare_parts(result: Dataset, given: Dataset) -> None:
    if given.related_items or given.other_publishers or given.other_types or given.dates_in_words or given.other_rights:
        result.related_items = _each(_related_item, given.related_items)
        result.other_publishers = _each(_organisation, given.other_publishers)
        result.other_types = _each(line, given.other_types)
        result.dates_in_words = _each(_date_in_words, given.dates_in_words)
        result.other_rights = _each(_rights_statement, given.other_rights)
    if given.spellings:
        result.spellings = {key: text for key, written in given.spellings.items() if (text := line(written))}


def media_type(text: str | None) -> str | None:
    """`type/subtype` from a media type, with or without parameters, or from its IANA URL."""
    match = _MEDIA_TYPE.fullmatch(line(text) or "")
    return match[1].lower() if match and match[1].isascii() else None


def tidy_distribution(each: Distribution) -> Distribution | None:
    """Return a tidy copy, or None if the distribution has no address."""
    downloads = _each(identifiers.url, [each.download_url or "", *each.other_download_urls])
    pages = _each(identifiers.url, [each.access_url or "", *each.other_access_urls])
    size = each.size if each.size is not None and 0 <= each.size < 2**63 else None
    sha256 = each.sha256.lower() if each.sha256 and _SHA256.fullmatch(each.sha256) else None
    if not downloads and not pages:
        return None
    return Distribution(
        line(each.title),
        next(iter(downloads), None),
        next(iter(pages), None),
        media_type(each.media_type),
        size,
        sha256,
        description=paragraphs(each.description),
        licenses=licenses.merged(each.licenses),
        rights=_each(_rights_statement, each.rights),
        access=each.access,
        format=line(each.format),
        other_download_urls=downloads[1:],
        other_access_urls=pages[1:],
        checksums=_each(_checksum, each.checksums),
    )


def _checksum(each: Checksum) -> Checksum | None:
    is_valid = _ALGORITHM.fullmatch(each.algorithm) and _HEXADECIMAL.fullmatch(each.value)
    return Checksum(each.algorithm, each.value.lower()) if is_valid else None


def _year(year: int | None) -> int | None:
    return year if year and 0 < year < 9999 else None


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
    others = [one for one in _each(licenses.tidy_identifier, each.identifiers) if one.value] if each.identifiers else []
    name = name or email or (orcid and identifiers.orcid_url(orcid)) or ror or (others[0].value if others else None)
    if not name:
        return None
    affiliations = _each(_organisation, each.affiliations)
    kind, role = terms.NAME_TYPES.find(each.kind), terms.spelled(each.role, terms.CONTRIBUTOR_TYPES)
    return Agent(name, given, family, kind, orcid, ror, affiliations, email, role, others, language(each.lang))


def _organisation(each: Organisation | None) -> Organisation | None:
    if not each:
        return None
    ror = identifiers.ror(each.ror) if each.ror else None
    other = licenses.tidy_identifier(each.identifier)
    name = line(each.name) or ror or (other and other.value)
    return Organisation(name, ror, other, language(each.lang)) if name else None


def _date(each: Date) -> Date | None:
    value = dates.date_or_range(each.value)
    return Date(value, terms.spelled(each.type, terms.DATE_TYPES) or "Other", line(each.information)) if value else None


def _date_in_words(each: Date) -> Date | None:
    value = line(each.value)
    return Date(value, terms.spelled(each.type, terms.DATE_TYPES) or "Other", line(each.information)) if value else None


def _subject(each: Subject) -> Subject | None:
    uri = identifiers.uri(each.uri) if each.uri else None
    scheme_uri = identifiers.reference(each.scheme_uri) if each.scheme_uri else None
    code = identifiers.reference(each.code) if each.code else None
    text = line(each.text) or uri or code
    return Subject(text, language(each.lang), line(each.scheme), uri, scheme_uri, code) if text else None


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
    identifier = _identifier(each.identifier)
    return Related(identifier, *_relation(each)) if identifier else None


def _relation(
    each: Related | RelatedItem,
) -> tuple[str | None, str | None, str | None, str | None, str | None, str | None]:
    return (
        terms.spelled(each.relation, terms.RELATION_TYPES_4_7),
        terms.spelled(each.resource_type_general, terms.RESOURCE_TYPES_4_7),
        line(each.information),
        line(each.metadata_scheme),
        identifiers.reference(each.scheme_uri),
        line(each.scheme_type),
    )


def _related_item(each: RelatedItem) -> RelatedItem | None:
    item = RelatedItem(
        _identifier(each.identifier),
        *_relation(each),
        titles=_each(_title, each.titles),
        creators=list(filter(None, map(_agent, each.creators))),
        contributors=_each(_agent, each.contributors),
        year=_year(each.year),
        volume=line(each.volume),
        issue=line(each.issue),
        number=line(each.number),
        number_type=terms.NUMBER_TYPES.find(each.number_type),
        first_page=line(each.first_page),
        last_page=line(each.last_page),
        publisher=line(each.publisher),
        edition=line(each.edition),
    )
    return None if item == RelatedItem() else item


def _rights_statement(each: License) -> License | None:
    other = licenses.tidy_identifier(each.identifier)
    statement = License(line(each.name), identifiers.uri(each.uri), line(each.spdx), language(each.lang), other)
    return statement if statement.name or statement.uri or statement.spdx or other else None


def _funding(each: Funding) -> Funding | None:
    known = each.funder_identifier
    known = agents.funder_identifier(known.value, known.scheme) if known else None
    award = line(each.award_number), identifiers.uri(each.award_uri), line(each.award_title)
    funder = line(each.funder) or (known and identifiers.as_text(known))
    scheme_uri = identifiers.reference(each.scheme_uri)
    return Funding(funder, known, *award, scheme_uri, language(each.lang)) if funder else None


def _place(each: Place) -> Place | None:
    spot = each.point and places.point(each.point.longitude, each.point.latitude)
    area = each.box and places.box(each.box.west, each.box.south, each.box.east, each.box.north)
    place = Place(line(each.name), spot, area, places.ring(each.polygon))
    if each.inside and place.polygon:
        place.inside = places.point(each.inside.longitude, each.inside.latitude)
    return place if place.name or spot or area or place.polygon else None


def _period(each: Period) -> Period | None:
    period = Period(dates.iso_date(each.start), dates.iso_date(each.end), line(each.text))
    return period if period.start or period.end or period.text else None
