"""From a steward's fields to a `Dataset`. Unlike a harvested record's, a bad value here is refused by name."""

from datetime import UTC, datetime

from app.catalog import entered
from app.catalog.entered import licences, organisation, read
from app.errors import DomainError
from app.publishing.fields import Area, Award, Device, Fields, FurtherText, Party, RelatedWork, Span, Term
from connectors import times
from connectors.dataset import (
    Agent,
    Dataset,
    Date,
    Funding,
    Identifier,
    Instrument,
    Period,
    Place,
    Related,
    Subject,
    Text,
)
from connectors.formats.tidy import tidy
from connectors.formats.values import agents, dates, identifiers, places, terms
from connectors.formats.values.languages import language
from connectors.formats.values.text import line


def as_dataset(fields: Fields) -> Dataset:
    issued = _date("publicationDate", fields.publication_date)
    dataset = Dataset(
        identifiers=[_persistent(each) for each in fields.identifiers if line(each)],
        titles=[Text(fields.title or ""), *(_title(each) for each in fields.other_titles)],
        descriptions=[Text(fields.description or ""), *(_description(each) for each in fields.other_descriptions)],
        creators=[_agent("creators", each) for each in fields.creators],
        contributors=[_agent("contributors", each) for each in fields.contributors],
        contacts=[_agent("contacts", each) for each in fields.contacts],
        publisher=organisation("publisher", fields.publisher) if fields.publisher else None,
        dates=[Date(issued, "Issued")] if issued else [],
        resource_type_general=_term("resourceType", fields.resource_type, terms.RESOURCE_TYPES) or "Dataset",
        keywords=[_subject("keywords", each) for each in fields.keywords or ()],
        disciplines=[_subject("disciplines", each) for each in fields.disciplines],
        instruments=[*map(_instrument, fields.instruments)],
        related=[*map(_related, fields.related)],
        funding=[*map(_funding, fields.funding)],
        licenses=licences(fields.license),
        places=[*map(_place, fields.places)],
        periods=[*map(_period, fields.periods)],
        languages=[tag for each in fields.languages if (tag := _language("languages", each))],
        version=fields.version,
    )
    return tidy(dataset)


def embargo_end(fields: Fields) -> datetime | None:
    """A day without a time starts at midnight UTC."""

    def moment(text: str) -> datetime | None:
        try:
            parsed = datetime.fromisoformat(text)
            return times.zoned(parsed).astimezone(UTC)
        except (ValueError, OverflowError):
            return None

    return read("embargoUntil", fields.embargo_until, moment, "a date such as 2030-01-31")


def _term(field: str, text: str | None, listed: terms.Terms) -> str | None:
    return read(field, text, listed.find, f"one of {', '.join(sorted(listed.values))}")


def _date(field: str, text: str | None) -> str | None:
    def unambiguous(given: str) -> str | None:
        parsed = dates.iso_date(given)
        return parsed if parsed and (len(parsed.lstrip("-")) > 4 or parsed == given) else None

    return read(field, text, unambiguous, "a clear date, such as 2024, 2024-03 or 2024-03-31")


def _language(field: str, text: str | None) -> str | None:
    return read(field, text, language, "a language, such as en or Dutch")


def _uri(field: str, text: str | None) -> str | None:
    return read(field, text, identifiers.uri, "a URL")


def _identifier(field: str, text: str | None, scheme: str | None = None) -> Identifier | None:
    def recognised(given: str) -> Identifier | None:
        found = identifiers.identifier(given, scheme)
        return found if found and found.scheme != identifiers.LOCAL else None

    return read(field, text, recognised, "a DOI, Handle, URN or URL")


def _persistent(text: str) -> Identifier:
    found = _identifier("identifiers", text)
    if not found or found.scheme == "URL":
        raise DomainError(
            f"identifiers: {text!r} is not a persistent identifier. List other addresses under related.",
            field="identifiers",
        )
    return found


def _title(given: FurtherText) -> Text:
    kind = _term("otherTitles", given.type, terms.TITLE_TYPES) or ("TranslatedTitle" if given.lang else None)
    return Text(given.text, _language("otherTitles", given.lang), kind or "AlternativeTitle")


def _description(given: FurtherText) -> Text:
    kind = _term("otherDescriptions", given.type, terms.DESCRIPTION_TYPES)
    return Text(given.text, _language("otherDescriptions", given.lang), kind)


def _agent(field: str, given: str | Party) -> Agent:
    party = Party(name=given) if isinstance(given, str) else given
    if not any(map(line, (party.name, party.family_name, party.email))):
        raise DomainError(f"{field}: each needs a name.", {"field": field})
    orcid = read(field, party.orcid, identifiers.orcid, "an ORCID iD with the right check digit")
    ror = entered.ror(field, party.ror)
    evident_kind = "Personal" if orcid or party.family_name else "Organizational" if ror else None
    return Agent(
        party.name or "",
        party.given_name,
        party.family_name,
        _term(field, party.kind, terms.NAME_TYPES) or evident_kind,
        orcid,
        ror,
        [organisation(field, each) for each in (party.affiliation, *party.affiliations) if each],
        read(field, party.email, identifiers.email, "an e-mail address"),
        _term(field, party.role, terms.CONTRIBUTOR_TYPES),
    )


def _subject(field: str, given: str | Term) -> Subject:
    if isinstance(given, str):
        return Subject(given)
    return Subject(given.text, _language(field, given.lang), given.scheme, _uri(field, given.uri))


def _instrument(given: str | Device) -> Instrument:
    if isinstance(given, str):
        return Instrument(given)
    return Instrument(given.name, _identifier("instruments", given.identifier))


def _related(given: RelatedWork) -> Related:
    identifier = _identifier("related", given.identifier, _term("related", given.scheme, terms.IDENTIFIER_TYPES))
    relation = _term("related", given.relation, terms.RELATION_TYPES)
    if not identifier or not relation:
        raise DomainError("related: each needs an identifier and a relation.", {"field": "related"})
    return Related(identifier, relation, _term("related", given.resource_type, terms.RESOURCE_TYPES))


def _funding(given: Award) -> Funding:
    if not line(given.funder):
        raise DomainError("funding: each needs a funder.", {"field": "funding"})
    funder_id, award_uri = agents.funder_identifier(given.funder_identifier), _uri("funding", given.award_uri)
    return Funding(given.funder, funder_id, given.award_number, award_uri, given.award_title)


def _place(given: str | Area) -> Place:
    if isinstance(given, str):
        return Place(given)
    spot, box = given.point, given.box
    if not all(places.point(each.longitude, each.latitude) for each in filter(None, (spot, *given.polygon))):
        raise DomainError("places: longitude goes from -180 to 180, and latitude from -90 to 90.", {"field": "places"})
    if box and (box.south > box.north or not places.box(box.west, box.south, box.east, box.north)):
        raise DomainError("places: a box needs degrees within range, and south below north.", {"field": "places"})
    if given.polygon and not places.ring(given.polygon):
        raise DomainError("places: a polygon needs at least three corners.", {"field": "places"})
    return Place(given.name, spot, box, given.polygon)


def _period(given: Span) -> Period:
    start, end = _date("periods", given.start), _date("periods", given.end)
    if start and end and not start.startswith("-") and start[: len(end)] > end:
        raise DomainError(f"periods: {start} to {end} ends before it starts.", {"field": "periods"})
    return Period(start, end, given.text)
