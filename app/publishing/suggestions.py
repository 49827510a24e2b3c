"""Names to offer while someone types: from the datasets that the hub shows publicly, and from ROR and ORCID."""

import logging
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from enum import StrEnum

import msgspec

from app.accounts.user import User
from app.errors import DomainError
from app.publishing import author_profile
from app.search import query, words
from app.store.hub import Hub
from connectors.dataset import Agent, Dataset
from connectors.directories import orcid, ror
from connectors.errors import ConnectorError
from connectors.formats.values import identifiers

MAX_TEXT = 200
MAX_OWN, MAX_OUTSIDE = 8, 6
_SHORTEST, _SHORTEST_OUTSIDE, _MOST_WORDS = 2, 3, 10

log = logging.getLogger(__name__)


class Kind(StrEnum):
    PEOPLE = "people"
    ORGANISATIONS = "organisations"
    FUNDERS = "funders"
    KEYWORDS = "keywords"
    DISCIPLINES = "disciplines"


class Suggestion(msgspec.Struct, frozen=True, omit_defaults=True, rename="camel"):
    """`identifier` is an ORCID iD, a ROR id, a funder's DOI or a term's URL. `source` is you, hub, ORCID or ROR."""

    name: str
    source: str
    identifier: str | None = None
    affiliation: str | None = None
    affiliation_ror: str | None = None
    # What tells it from a namesake.
    note: str | None = None


class Suggestions(msgspec.Struct):
    results: list[Suggestion]
    # The outside sources that did not answer.
    unavailable: list[str]


def for_text(hub: Hub, user: User, kind: Kind, text: str) -> Suggestions:
    """Suggest the names in which each typed word begins a word. The user comes first, then the commonest."""
    if len(text) > MAX_TEXT:
        raise DomainError(f"q has at most {MAX_TEXT} characters.", field="q")
    typed = words.split(text)[:_MOST_WORDS]
    own = _own(hub, user, kind, typed)
    found = Suggestions(own, [])
    source, url = ("ORCID", hub.settings.orcid_url) if kind == Kind.PEOPLE else ("ROR", hub.settings.ror_url)
    if url and kind in (Kind.PEOPLE, Kind.ORGANISATIONS, Kind.FUNDERS) and len(text.strip()) >= _SHORTEST_OUTSIDE:
        try:
            known = {each.identifier for each in own}
            found.results += [each for each in _outside(hub, url, kind, text) if each.identifier not in known]
        except ConnectorError as error:
            log.warning("%s gave no suggestions: %s", source, error)
            found.unavailable.append(source)
    return found


def _own(hub: Hub, user: User, kind: Kind, typed: list[str]) -> list[Suggestion]:
    def fits(each: Suggestion) -> bool:
        parts = words.split(each.name)
        return all(any(part.startswith(word) for part in parts) for word in typed)

    with hub.read() as db:
        me, found = author_profile.of(db, user), None
        if len("".join(typed)) >= _SHORTEST:
            text = " ".join(f"{word}*" for word in typed if len(word) >= _SHORTEST)
            found = text and query.run_if_ready(
                db, query.Search(text, size=query.MAX_SIZE, facet_size=0, facet_names=())
            )
    mine = {Kind.PEOPLE: [Suggestion(me.name or user.name, "you", me.orcid, me.affiliation, me.ror)]}
    mine[Kind.ORGANISATIONS] = [Suggestion(me.affiliation, "you", me.ror)] if me.affiliation else []
    counted = Counter(each for hit in (found.hits if found else ()) for each in _IN_DATASET[kind](hit.record.dataset))
    ranked = sorted(filter(fits, counted), key=lambda each: (each.identifier is None, -counted[each], each.name))
    return list(_distinct([*filter(fits, mine.get(kind, ())), *ranked]))[:MAX_OWN]


def _distinct(found: Iterable[Suggestion]) -> Iterator[Suggestion]:
    """Leave out what an earlier one covers: the same identifier, or the same name without one."""
    seen: set[str | None] = set()
    for each in found:
        if (each.identifier or each.name.casefold()) not in seen:
            yield each
        seen |= {each.identifier, each.name.casefold()}


def _outside(hub: Hub, url: str, kind: Kind, text: str) -> list[Suggestion]:
    if kind != Kind.PEOPLE:
        places = ror.search(hub.outbound, url, text, funders=kind == Kind.FUNDERS)[:MAX_OUTSIDE]
        return [Suggestion(each.name, "ROR", each.ror, note=each.place) for each in places]
    # ORCID lists past affiliations too, so they only help to recognise the person.
    people = orcid.search(hub.outbound, url, text, MAX_OUTSIDE)
    return [Suggestion(x.name, "ORCID", x.orcid, note=", ".join(at.name for at in x.affiliations[:3])) for x in people]


def _people(dataset: Dataset) -> list[Agent]:
    return [*dataset.creators, *dataset.contributors]


def _person(who: Agent) -> Suggestion:
    place = next(iter(who.affiliations), None)
    return Suggestion(who.name, "hub", who.orcid, place and place.name, place and place.ror)


def _organisations(dataset: Dataset) -> Iterator[Suggestion]:
    places = [dataset.publisher, *(place for who in _people(dataset) for place in who.affiliations)]
    return (Suggestion(each.name, "hub", each.ror) for each in places if each)


def _funders(dataset: Dataset) -> Iterator[Suggestion]:
    for each in dataset.funding:
        yield Suggestion(each.funder, "hub", each.funder_identifier and identifiers.link(each.funder_identifier))


_IN_DATASET: dict[Kind, Callable[[Dataset], Iterable[Suggestion]]] = {
    Kind.PEOPLE: lambda dataset: map(_person, _people(dataset)),
    Kind.ORGANISATIONS: _organisations,
    Kind.FUNDERS: _funders,
    Kind.KEYWORDS: lambda dataset: (Suggestion(each.text, "hub") for each in dataset.keywords),
    Kind.DISCIPLINES: lambda dataset: (Suggestion(each.text, "hub", each.uri) for each in dataset.disciplines),
}
