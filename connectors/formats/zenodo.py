"""The description that Zenodo takes with a deposit, known by its file name .zenodo.json."""

from typing import Any

from connectors.dataset import (
    Access,
    Agent,
    Dataset,
    Date,
    Funding,
    Identifier,
    License,
    Organisation,
    Period,
    Place,
    Related,
    Subject,
    Text,
)
from connectors.formats.format import Format, Reader, Syntax
from connectors.formats.json_values import Node, node, nodes, string, strings
from connectors.formats.values import agents, identifiers, places, terms

_TELLING_KEYS = frozenset({"upload_type", "access_right", "related_identifiers", "publication_date", "communities"})
# Zenodo's own names for licences, from before it used SPDX's.
_OLD_LICENCES = {
    "cc-by": "CC-BY-4.0",
    "cc-by-sa": "CC-BY-SA-4.0",
    "cc-nc": "CC-BY-NC-4.0",
    "cc-zero": "CC0-1.0",
    "odc-odbl": "ODbL-1.0",
    "odc-by": "ODC-By-1.0",
    "odc-pddl": "PDDL-1.0",
}
# A grant without a funder is the European Commission's.
_COMMISSION = "10.13039/501100000780"


def deposit_in(document: Any) -> Node:
    top = node(document)
    return node(top["metadata"]) if isinstance(top.get("metadata"), dict) else top


def _records(document: Any) -> list[Node]:
    item = deposit_in(document)
    is_ours = "@context" not in item and "titles" not in item and "title" in item
    return [item] if is_ours and ("creators" in item or _TELLING_KEYS & item.keys()) else []


def read(item: Node) -> Dataset:
    access = (string(item.get("access_right")) or "").strip().lower()
    licence = string(node(item.get("license"), "id").get("id"))
    kinds = strings([item.get("upload_type"), node(item.get("resource_type"), "type").get("type")])
    spans = [each for each in nodes(item.get("dates")) if str(each.get("type")).lower() == "collected"]
    return Dataset(
        identifiers=[Identifier(each, "DOI") for each in strings(item.get("doi"))],
        titles=[*map(Text, strings(item.get("title")))],
        descriptions=[
            Text(text, None, kind)
            for key, kind in (("description", None), ("method", "Methods"), ("notes", "Other"))
            for text in strings(item.get(key))
        ],
        creators=[*map(_agent, nodes(item.get("creators")))],
        contributors=[_agent(each, string(each.get("type"))) for each in nodes(item.get("contributors"))],
        dates=[
            Date(text, kind)
            for key, kind in (("publication_date", "Issued"), ("embargo_date", "Available"))
            for text in strings(item.get(key))
        ],
        resource_type_general=terms.general_type(kinds),
        keywords=[*map(Subject, strings(item.get("keywords"))), *map(_subject, nodes(item.get("subjects"), "term"))],
        related=[*filter(None, map(_related, nodes(item.get("related_identifiers"), "identifier")))],
        funding=[*filter(None, map(_funding, nodes(item.get("grants"), "id")))],
        licenses=[License(_OLD_LICENCES.get(licence.lower(), licence))] if licence else [],
        access=Access(access) if access in list(Access) else None,
        places=[*map(_place, nodes(item.get("locations"), "place"))],
        periods=[Period(string(each.get("start")), string(each.get("end"))) for each in spans],
        languages=strings(item.get("language")),
        version=string(item.get("version")),
    )


def _agent(given: Node, role: str | None = None) -> Agent:
    affiliations = [*map(Organisation, strings(given.get("affiliation")))]
    agent = Agent(string(given.get("name")) or "", affiliations=affiliations, role=role)
    return agents.identify(agent, [(string(given.get("orcid")), "ORCID")])


def _subject(given: Node) -> Subject:
    return Subject(string(given.get("term")) or "", uri=string(given.get("identifier")))


def _related(given: Node) -> Related | None:
    identifier = identifiers.identifier(string(given.get("identifier")), string(given.get("scheme")))
    relation = string(given.get("relation"))
    relation = "IsIdenticalTo" if relation == "isAlternateIdentifier" else relation
    return identifier and Related(identifier, relation, terms.general_type(strings(given.get("resource_type"))))


def _funding(given: Node) -> Funding | None:
    funder, _, number = (string(given.get("id")) or "").rpartition("::")
    if not number:
        return None
    funder = funder or _COMMISSION
    ror = identifiers.ror(funder)
    name = "European Commission" if funder == _COMMISSION else ror or funder
    return Funding(name, agents.funder_identifier(ror or funder), number)


def _place(given: Node) -> Place:
    return Place(string(given.get("place")), places.point(string(given.get("lon")), string(given.get("lat"))))


ZENODO = Format("zenodo", "Zenodo deposit", "application/json", "json", Reader(Syntax.JSON, _records, read))
