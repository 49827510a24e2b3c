"""Where DataCite keeps what it has no property for, and how values outside its lists are made legal.

Contacts are contributors, instruments are related identifiers, periods are dates, disciplines are subjects and the
access level is a rights statement. The XML and JSON codecs share these rules.
"""

import re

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
    Subject,
    Text,
)
from connectors.formats.values import agents, dates, identifiers, rights, terms
from connectors.formats.values.text import UNAVAILABLE, line, unique

COLLECTED_BY = "IsCollectedBy"
SPDX_SCHEME_URI = "https://spdx.org/licenses/"

_DISCIPLINE = "Discipline"
_DISCIPLINE_SCHEME = re.compile(
    r"disciplin|fields? of (?:science|research)|\b(?:fos|anzsrc|narcis|dfg|ddc|dewey)\b", re.I
)


def own_identifiers(dataset: Dataset) -> list[Identifier]:
    """Every identifier that names the dataset, the landing page included; the best is first and there always is one."""
    page = identifiers.identifier(dataset.landing_page)
    own = identifiers.best_first([*dataset.identifiers, page] if page else dataset.identifiers)
    return unique([*own, *dataset.alternate_identifiers]) or [Identifier(UNAVAILABLE, "URL")]


def year(dataset: Dataset) -> str:
    """The schema insists on a year, so an unknown one is the year of any date, and failing that 0000."""
    known = dataset.year or next(filter(None, (dates.year_in(each.value) for each in dataset.dates)), 0)
    return f"{known:04}"


def resource_type(dataset: Dataset, legal: terms.Terms = terms.RESOURCE_TYPES) -> tuple[str, str]:
    """General type and text. A general type that the list lacks lives on as the text."""
    general = legal.find(dataset.resource_type_general) or "Other"
    return general, dataset.resource_type or dataset.resource_type_general or general


def titles(dataset: Dataset) -> list[Text]:
    legal = [
        replace(each, type=each.type and (terms.TITLE_TYPES.find(each.type) or "Other")) for each in dataset.titles
    ]
    return legal or [Text(UNAVAILABLE)]


def description_type(description: Text) -> str:
    return terms.DESCRIPTION_TYPES.find(description.type or "Abstract") or "Other"


def contributors(dataset: Dataset) -> list[Agent]:
    legal = [replace(each, role=terms.CONTRIBUTOR_TYPES.find(each.role) or "Other") for each in dataset.contributors]
    return legal + [replace(each, role="ContactPerson") for each in dataset.contacts]


def name_identifiers(agent: Agent) -> list[tuple[str, str, str]]:
    """Value, scheme and scheme URI."""
    found = [(identifiers.orcid_url(agent.orcid), "ORCID", "https://orcid.org")] if agent.orcid else []
    return [*found, (agent.ror, "ROR", "https://ror.org")] if agent.ror else found


def subjects(dataset: Dataset) -> list[Subject]:
    return dataset.keywords + [replace(each, scheme=each.scheme or _DISCIPLINE) for each in dataset.disciplines]


def dated(dataset: Dataset) -> list[tuple[str, str, str | None]]:
    """Value, type and information. OpenAIRE wants a date of issue, so the year stands in for a missing one."""
    found: list[tuple[str, str, str | None]] = []
    if dataset.year and not dates.date_of(dataset, "Issued"):
        found.append((year(dataset), "Issued", None))
    for each in dataset.dates:
        kind = terms.DATE_TYPES.find(each.type)
        found.append((each.value, kind or "Other", None if kind else each.type))
    return found + [(dates.as_range(each) or "", "Coverage", each.text) for each in dataset.periods]


def typed(known: Identifier, legal: terms.Terms = terms.IDENTIFIER_TYPES) -> Identifier | None:
    """The identifier under a type on the list, if need be as a URL."""
    if known.scheme in legal.values:
        return known
    address = identifiers.link(known)
    return Identifier(address, "URL") if address else None


def related(dataset: Dataset) -> list[Related]:
    """A relation type is required, and kernel 4.6 has no neutral one: References claims least."""
    stated = {(each.identifier.value, each.relation) for each in dataset.related}
    tools = [each.identifier for each in dataset.instruments if each.identifier]
    extra = [Related(each, COLLECTED_BY, "Instrument") for each in tools if (each.value, COLLECTED_BY) not in stated]
    return [
        Related(
            known,
            terms.RELATION_TYPES.find(each.relation) or "References",
            terms.RESOURCE_TYPES.find(each.resource_type_general),
        )
        for each in dataset.related + extra
        if (known := typed(each.identifier))
    ]


def rights_list(dataset: Dataset) -> list[License]:
    if not dataset.access:
        return dataset.licenses
    return [*dataset.licenses, License(rights.access_label(dataset.access), rights.EU_REPO_URIS[dataset.access])]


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
        subject.text = subject.text.strip().removeprefix("FOS: ")
        dataset.disciplines.append(replace(subject, scheme=None) if subject.scheme == _DISCIPLINE else subject)
    else:
        dataset.keywords.append(subject)


def add_date(dataset: Dataset, value: str, kind: str | None, information: str | None) -> None:
    kind = terms.spelled(kind, terms.DATE_TYPES) or "Other"
    if kind == "Coverage":
        span = dates.period(value)
        dataset.periods.append(replace(span, text=information) if span else Period(text=line(value) or information))
    elif kind == "StartDate":  # kernel 2 has no ranges
        dataset.periods.append(Period(start=value))
    elif kind == "EndDate":
        if not dataset.periods or dataset.periods[-1].end:
            dataset.periods.append(Period())
        dataset.periods[-1].end = value
    else:
        dataset.dates.append(Date(value, kind))


def add_related_item(dataset: Dataset, item: Related, title: str | None) -> None:
    """Of related items only instruments are kept; DataCite asks for the others to be related identifiers too."""
    if _is_instrument(item):
        dataset.instruments.append(
            Instrument(title, identifiers.identifier(item.identifier.value, item.identifier.scheme))
        )


def complete(dataset: Dataset) -> Dataset:
    """Derive what a DataCite record only implies, once all of it is read."""
    named = {each.identifier.value.lower() for each in dataset.instruments if each.identifier}
    for each in filter(_is_instrument, dataset.related):
        known = identifiers.identifier(each.identifier.value, each.identifier.scheme)
        if known and known.value.lower() not in named:
            dataset.instruments.append(Instrument(None, known))
    if not dataset.periods:
        dataset.periods = unique(dates.period(each.value) for each in dataset.dates if each.type == "Collected")
    text = line(dataset.resource_type)
    dataset.resource_type_general = line(dataset.resource_type_general) or terms.general_type([text or ""])
    dataset.resource_type = None if text == dataset.resource_type_general else text
    return dataset


def _is_instrument(item: Related) -> bool:
    return terms.RELATION_TYPES.find(item.relation) == COLLECTED_BY
