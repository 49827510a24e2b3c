"""CSL JSON, which reference managers and citation processors exchange."""

import re
from typing import Any

from connectors.dataset import Agent, Dataset, Date, Funding, Identifier, License, Organisation, Subject, Text
from connectors.formats.format import Format, Reader, Syntax
from connectors.formats.json_values import Node, dump, items, node, nodes, string, strings
from connectors.formats.values import agents, dates, identifiers, rights, terms

_TYPES = {
    "Dataset": "dataset",
    "Collection": "collection",
    "Software": "software",
    "ComputationalNotebook": "software",
    "Workflow": "software",
    "Image": "graphic",
    "Audiovisual": "motion_picture",
    "Sound": "song",
    "Book": "book",
    "BookChapter": "chapter",
    "ConferencePaper": "paper-conference",
    "JournalArticle": "article-journal",
    "DataPaper": "article-journal",
    "Preprint": "article",
    "Dissertation": "thesis",
    "Report": "report",
    "Standard": "standard",
    "Event": "event",
}
_TELLING_KEYS = frozenset({"author", "issued", "DOI", "URL", "container-title", "publisher"})
_ROLES = {"editor": "Editor", "translator": "Translator", "curator": "DataCurator", "contributor": None}


def _records(document: Any) -> list[Node]:
    # Crossref's API wraps the item in `message`.
    found = nodes(document.get("message", document) if isinstance(document, dict) else document)
    return [
        each
        for each in found
        if "title" in each and "@context" not in each and ({"id", "type"} <= each.keys() or _TELLING_KEYS & each.keys())
    ]


def _read(item: Node) -> Dataset:
    issued = _date(item.get("issued"))
    keywords = [word for each in strings(item.get("keyword")) for word in re.split("[,;]", each)]
    dataset = Dataset(
        identifiers=[Identifier(each, "DOI") for each in strings(item.get("DOI"))],
        alternate_identifiers=[Identifier(each, "ISBN") for each in strings(item.get("ISBN"))],
        titles=[*map(Text, strings(item.get("title")))],
        descriptions=[*map(Text, strings(item.get("abstract")))],
        creators=[*map(_agent, nodes(item.get("author"), "literal"))],
        contributors=[_agent(each, role) for key, role in _ROLES.items() for each in nodes(item.get(key), "literal")],
        publisher=Organisation(string(item.get("publisher")) or ""),
        year=dates.year_in(issued),
        dates=[Date(issued or "", "Issued")],
        resource_type_general=terms.general_type(strings(item.get("type"))),
        resource_type=string(item.get("genre")),
        keywords=[*map(Subject, keywords + strings(item.get("categories")) + strings(item.get("subject")))],
        funding=[each for funder in nodes(item.get("funder")) for each in _funding(funder)],
        languages=strings(item.get("language")),
        version=string(item.get("version")),
    )
    identifiers.add_address(dataset, string(item.get("URL")))
    if not dataset.doi and (doi := identifiers.doi(string(item.get("id")) or "")):
        dataset.identifiers.append(Identifier(doi, "DOI"))
    addresses = [string(each.get("URL")) for each in nodes(item.get("license"), "URL")]
    rights.add_rights(dataset, map(License, [*addresses, *strings(item.get("copyright"))]))
    return dataset


def _date(value: Any) -> str | None:
    date = node(value, "raw")
    parts = items(date.get("date-parts"))
    first = parts[0] if parts and isinstance(parts[0], list) else parts
    return "-".join(part.removesuffix(".0") for part in strings(first)[:3]) or string(
        date.get("raw") or date.get("literal")
    )


def _agent(name: Node, role: str | None = None) -> Agent:
    family = " ".join(strings([name.get(key) for key in ("dropping-particle", "non-dropping-particle", "family")]))
    agent = Agent(string(name.get("literal") or name.get("name")) or "", string(name.get("given")), family, role=role)
    agent.kind = "Personal" if family and agent.given_name else None
    for each in nodes(name.get("affiliation")):
        ror = next(
            filter(None, (identifiers.ror(string(one.get("id")) or "") for one in nodes(each.get("id"), "id"))), None
        )
        agent.affiliations.append(Organisation(string(each.get("name")) or "", ror))
    return agents.identify(agent, [(string(name.get("ORCID")), "ORCID")])


def _funding(funder: Node) -> list[Funding]:
    name, known = string(funder.get("name")) or "", agents.funder_identifier(string(funder.get("DOI")))
    return [Funding(name, known, award) for award in strings(funder.get("award"))] or [Funding(name, known)]


def _write(dataset: Dataset) -> str:
    address = identifiers.cite_as(dataset)
    item = {
        "id": address or dataset.title or "dataset",
        "type": _TYPES.get(dataset.resource_type_general or "Dataset", "document"),
        "title": dataset.title,
        "author": [*map(_name, dataset.creators)],
        "contributor": [*map(_name, dataset.contributors)],
        "issued": {"date-parts": [dates.published_parts(dataset)]},
        "publisher": dataset.publisher and dataset.publisher.name,
        "version": dataset.version,
        "genre": dataset.resource_type,
        "abstract": dataset.description,
        "keyword": ", ".join(each.text for each in dataset.keywords),
        "language": next(iter(dataset.languages), None),
        "DOI": dataset.doi,
        "URL": dataset.landing_page if dataset.doi and dataset.landing_page else address,
    }
    return dump(item)


def _name(agent: Agent) -> Node:
    parts = agents.name_parts(agent)
    return {"family": parts[0], "given": parts[1]} if parts else {"literal": agent.name}


CSL_JSON = Format(
    "csl-json",
    "CSL JSON",
    "application/vnd.citationstyles.csl+json",
    "json",
    Reader(Syntax.JSON, _records, _read),
    _write,
    signposted=False,
)
