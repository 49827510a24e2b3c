"""Where DataCite keeps what it has no property for, and how values outside its lists are made legal.

Contacts are contributors, instruments are related identifiers, periods are dates, disciplines are subjects and the
access level is a rights statement. The XML and JSON codecs share these rules.
"""

import re
from typing import NamedTuple

from msgspec.structs import replace

from connectors.dataset import (
    Agent,
    Dataset,
    Date,
    Funding,
    Identifier,
    Instrument,
    License,
    Period,
    Related,
    RelatedItem,
    Subject,
    Text,
)
from connectors.formats.datacite import names, spellings
from connectors.formats.datacite import rights_list as listed_rights
from connectors.formats.values import agents, dates, identifiers, spdx, terms
from connectors.formats.values.text import UNAVAILABLE, line, unique

COLLECTED_BY = "IsCollectedBy"
SPDX_SCHEME_URI = spdx.SCHEME_URI

_DISCIPLINE = "Discipline"
_DISCIPLINE_SCHEME = re.compile(
    r"disciplin|fields? of (?:science|research)|\b(?:fos|anzsrc|narcis|dfg|ddc|dewey)\b", re.I
)


class Version(NamedTuple):
    """A version of the kernel, with the lists in which it differs from the others."""

    number: str
    resource_types: terms.Terms
    relation_types: terms.Terms
    identifier_types: terms.Terms
    explains_relations: bool

    @property
    def schema(self) -> str:
        return f"http://schema.datacite.org/meta/kernel-{self.number}/metadata.xsd"


USUAL = Version("4.6", terms.RESOURCE_TYPES, terms.RELATION_TYPES, terms.IDENTIFIER_TYPES, explains_relations=False)
NEWEST = Version(
    "4.7", terms.RESOURCE_TYPES_4_7, terms.RELATION_TYPES_4_7, terms.IDENTIFIER_TYPES_4_7, explains_relations=True
)
_NEW_RESOURCE_TYPES = NEWEST.resource_types.values - USUAL.resource_types.values
_NEW_RELATION_TYPES = NEWEST.relation_types.values - USUAL.relation_types.values
_NEW_IDENTIFIER_TYPES = NEWEST.identifier_types.values - USUAL.identifier_types.values


def version(dataset: Dataset) -> Version:
    """Choose the version to write: 4.6, which more peers accept, unless the record came with terms of 4.7."""
    return NEWEST if dataset.datacite_version == NEWEST.number else USUAL


def own_identifiers(dataset: Dataset) -> list[Identifier]:
    """Every identifier that names the dataset, the landing page included; the best is first and there always is one."""
    page, alternates = identifiers.identifier(dataset.landing_page), dataset.alternate_identifiers
    if not page or (dataset.identifiers and any(each.value == page.value for each in alternates)):
        return [*dataset.identifiers, *alternates] or [Identifier(UNAVAILABLE, "URL")]
    return unique([*identifiers.best_first([*dataset.identifiers, page]), *alternates])


def year(dataset: Dataset) -> str:
    """The schema insists on a year, so an unknown one is the year of any date, and failing that 0000."""
    if not dataset.year and dataset.spellings.get("publicationYear") == spellings.UNKNOWN_YEAR:
        return spellings.UNKNOWN_YEAR
    known = dataset.year or next(filter(None, (dates.year_in(each.value) for each in dataset.dates)), 0)
    return f"{known:04}"


def resource_type(dataset: Dataset, legal: terms.Terms = terms.RESOURCE_TYPES) -> tuple[str, str]:
    """General type and text. A general type that the list lacks lives on as the text."""
    general = legal.find(dataset.resource_type_general) or "Other"
    return general, dataset.resource_type or dataset.resource_type_general or general


def titles(dataset: Dataset) -> list[Text]:
    return [*map(_legal_title, dataset.titles)] or [Text(UNAVAILABLE)]


def _legal_title(each: Text) -> Text:
    return replace(each, type=each.type and (terms.TITLE_TYPES.find(each.type) or "Other"))


def description_type(description: Text) -> str:
    return terms.DESCRIPTION_TYPES.find(description.type or "Abstract") or "Other"


def contributors(dataset: Dataset) -> list[Agent]:
    legal = [*map(_legal_contributor, dataset.contributors)]
    return legal + [replace(each, role="ContactPerson") for each in dataset.contacts]


def _legal_contributor(each: Agent) -> Agent:
    return replace(each, role=terms.CONTRIBUTOR_TYPES.find(each.role) or "Other")


def name_identifiers(agent: Agent) -> list[tuple[str, str, str]]:
    """Value, scheme and scheme URI. The schema asks for a scheme."""
    return [(each.value or "", each.scheme or "Other", each.scheme_uri or "") for each in names.of_agent(agent)]


def subjects(dataset: Dataset) -> list[Subject]:
    return dataset.keywords + [replace(each, scheme=each.scheme or _DISCIPLINE) for each in dataset.disciplines]


def dated(dataset: Dataset) -> list[tuple[str, str, str | None]]:
    """Value, type and information. OpenAIRE wants a date of issue, so the year stands in for a missing one."""
    stated = dataset.dates + dataset.dates_in_words
    found: list[tuple[str, str, str | None]] = []
    if dataset.year and not any(each.type == "Issued" for each in stated):
        found.append((year(dataset), "Issued", None))
    for each in stated:
        kind = terms.DATE_TYPES.find(each.type)
        found.append((each.value, kind or "Other", each.information or (None if kind else each.type)))
    if dataset.periods == _collected(dataset):
        return found
    covered = [_covered(each.value, each.information) for each in stated if each.type == "Coverage"]
    return found + [
        (dates.as_range(each) or "", "Coverage", each.text) for each in dataset.periods if each not in covered
    ]


def _collected(dataset: Dataset) -> list[Period]:
    """What stands in for the periods of a record that states none."""
    return unique(dates.period(each.value) for each in dataset.dates if each.type == "Collected")


def _covered(value: str, information: str | None) -> Period:
    span = dates.period(value)
    return replace(span, text=line(information) or span.text) if span else Period(text=line(value) or line(information))


def typed(known: Identifier, legal: terms.Terms = terms.IDENTIFIER_TYPES) -> Identifier | None:
    """The identifier under a type on the list, if need be as a URL."""
    if known.scheme in legal.values:
        return known
    address = identifiers.link(known)
    return Identifier(address, "URL") if address else None


def related(dataset: Dataset) -> list[Related]:
    """List the related identifiers to write, an instrument's among them."""
    legal = version(dataset)
    tools = [each.identifier for each in _undescribed_instruments(dataset) if each.identifier]
    stated = [_known(each.identifier) for each in dataset.related if _is_instrument(each)]
    extra = [Related(each, COLLECTED_BY, "Instrument") for each in tools if _known(each) not in stated]
    return [
        replace(
            each,
            identifier=known,
            relation=_legal_relation(each, legal),
            resource_type_general=legal.resource_types.find(each.resource_type_general),
            information=each.information if legal.explains_relations else None,
        )
        for each in dataset.related + extra
        if (known := typed(each.identifier, legal.identifier_types))
    ]


def related_items(dataset: Dataset) -> list[RelatedItem]:
    """List the related items to write, the instruments among them. An identifier without a listed type has none."""
    legal = version(dataset)
    tools = [*map(_as_item, _undescribed_instruments(dataset))]
    return [
        replace(
            each,
            identifier=each.identifier
            and (typed(each.identifier, legal.identifier_types) or Identifier(each.identifier.value, "")),
            relation=_legal_relation(each, legal),
            resource_type_general=legal.resource_types.find(each.resource_type_general) or "Other",
            information=each.information if legal.explains_relations else None,
            titles=[*map(_legal_title, each.titles)],
            creators=[*map(_by_name_only, each.creators)],
            contributors=[_by_name_only(_legal_contributor(one)) for one in each.contributors],
        )
        for each in dataset.related_items + tools
    ]


def _legal_relation(each: Related | RelatedItem, legal: Version) -> str:
    """A relation type is required, and kernel 4.6 has no neutral one: References claims least."""
    return legal.relation_types.find(each.relation) or "References"


def _by_name_only(each: Agent) -> Agent:
    return Agent(each.name, each.given_name, each.family_name, each.kind, role=each.role, lang=each.lang)


def _known(each: Identifier | None) -> str | None:
    known = each and identifiers.identifier(each.value, each.scheme)
    return known.value.lower() if known else None


def _as_item(each: Instrument) -> RelatedItem:
    return RelatedItem(each.identifier, COLLECTED_BY, "Instrument", titles=[Text(each.name)] if each.name else [])


def _undescribed_instruments(dataset: Dataset) -> list[Instrument]:
    described = {_known(each.identifier) or each.title for each in dataset.related_items if _is_instrument(each)}
    return [each for each in dataset.instruments if (_known(each.identifier) or each.name) not in described]


def rights_list(dataset: Dataset) -> list[License]:
    return listed_rights.entries(dataset)


def funder_identifier(funding: Funding) -> tuple[str | None, str | None]:
    """Value and type."""
    known = funding.funder_identifier
    if not known:
        return None, None
    value = identifiers.as_text(known) if known.value.isdigit() else known.value
    return value, terms.FUNDER_IDENTIFIER_TYPES.find(known.scheme) or "Other"


def add_contributor(dataset: Dataset, agent: Agent, name_identifiers: list[tuple[str | None, str | None]]) -> None:
    role = (agent.role or "").lower()
    if role == "contactperson":
        dataset.contacts.append(replace(agent, role=None))
    elif role == "funder":  # until kernel 4, with OpenAIRE's grant as its name identifier
        grants = [grant for value, _ in name_identifiers if (grant := agents.grant((value or "").strip()))]
        known = next(filter(None, (agents.funder_identifier(*each) for each in name_identifiers)), None)
        dataset.funding += [replace(each, funder=agent.name) for each in grants] or [Funding(agent.name, known)]
    else:
        dataset.contributors.append(agent)


def add_subject(dataset: Dataset, subject: Subject) -> None:
    if subject.scheme and _DISCIPLINE_SCHEME.search(subject.scheme):
        dataset.disciplines.append(replace(subject, scheme=None) if subject.scheme == _DISCIPLINE else subject)
    else:
        dataset.keywords.append(subject)


def add_date(dataset: Dataset, value: str, kind: str | None, information: str | None) -> None:
    kind = terms.spelled(kind, terms.DATE_TYPES) or "Other"
    if kind == "Coverage":
        dataset.periods.append(span := _covered(value, information))
        if dates.as_range(span) != line(value):
            _add_stated_date(dataset, Date(value, kind, information))
    elif kind == "StartDate":  # kernel 2 has no ranges
        dataset.periods.append(Period(start=value))
    elif kind == "EndDate":
        if not dataset.periods or dataset.periods[-1].end:
            dataset.periods.append(Period())
        dataset.periods[-1].end = value
    else:
        _add_stated_date(dataset, Date(value, kind, information))


def _add_stated_date(dataset: Dataset, date: Date) -> None:
    (dataset.dates if dates.date_or_range(date.value) else dataset.dates_in_words).append(date)


def add_related_item(dataset: Dataset, item: Related | RelatedItem, title: str | None = None) -> None:
    """Keep a related item. One that collected the data is an instrument too."""
    if isinstance(item, Related):
        item = RelatedItem(item.identifier, item.relation, item.resource_type_general, titles=[Text(title or "")])
    dataset.related_items.append(item)
    if _is_instrument(item):
        known = item.identifier and identifiers.identifier(item.identifier.value, item.identifier.scheme)
        dataset.instruments.append(Instrument(line(item.title), known))


def complete(dataset: Dataset) -> Dataset:
    """Derive what a DataCite record only implies, once all of it is read, and note how it was written."""
    _complete_instruments(dataset)
    if not dataset.periods:
        dataset.periods = _collected(dataset)
    elif dataset.periods == _collected(dataset):
        # Stated both ways. The periods alone would be taken for a stand-in, and not be written.
        dataset.dates += [Date(dates.as_range(each) or "", "Coverage") for each in dataset.periods]
    text = line(dataset.resource_type)
    dataset.resource_type_general = line(dataset.resource_type_general) or terms.general_type([text or ""])
    dataset.resource_type = None if text == dataset.resource_type_general else text
    dataset.datacite_version = NEWEST.number if _needs_newest(dataset) else None
    spellings.note(dataset)
    for each in dataset.disciplines:
        each.text = each.text.strip().removeprefix(spellings.DISCIPLINE_PREFIX)
    return dataset


def _complete_instruments(dataset: Dataset) -> None:
    linked = {_known(each.identifier): each.identifier for each in dataset.related if _is_instrument(each)}
    # An item that says no more than the instrument does is written from that.
    implied = [
        _as_item(each) for each in dataset.instruments if not each.identifier or _known(each.identifier) in linked
    ]
    dataset.related_items = [each for each in dataset.related_items if each not in implied]
    named = {_known(each.identifier) for each in dataset.instruments}
    for key, each in linked.items():
        if key and key not in named:
            dataset.instruments.append(Instrument(None, identifiers.identifier(each.value, each.scheme)))


def _needs_newest(dataset: Dataset) -> bool:
    relatives: list[Related | RelatedItem] = [*dataset.related, *dataset.related_items]
    types = [dataset.resource_type_general, *(each.resource_type_general for each in relatives)]
    schemes = [each.identifier.scheme for each in relatives if each.identifier]
    return (
        any(line(each.information) or each.relation in _NEW_RELATION_TYPES for each in relatives)
        or not _NEW_RESOURCE_TYPES.isdisjoint(types)
        or not _NEW_IDENTIFIER_TYPES.isdisjoint(schemes)
    )


def _is_instrument(item: Related | RelatedItem) -> bool:
    return terms.RELATION_TYPES.find(item.relation) == COLLECTED_BY
