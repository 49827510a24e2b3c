"""A Frictionless Data Package's descriptor, datapackage.json, in versions 1 and 2."""

from typing import Any

import msgspec

from connectors.dataset import Agent, Dataset, Date, Distribution, License, Organisation, Related, Subject, Text
from connectors.formats.format import Format, Reader, Syntax
from connectors.formats.json_values import Node, node, nodes, string, strings
from connectors.formats.values import agents, identifiers, licenses, terms

_CREATING = {"author", "creator"}
_CONTACTS = {"maintainer", "contact"}
_ROLES = {"wrangler": "DataManager"}


def _records(document: Any) -> list[Node]:
    item = node(document)
    return [item] if isinstance(item.get("resources"), list) and "@context" not in item else []


def read(item: Node) -> Dataset:
    people = [(_agent(each), _roles(each)) for each in nodes(item.get("contributors"), "title")]
    # Most packages give nobody a role, and then all are its authors.
    creating = _CREATING if any(roles & _CREATING for _, roles in people) else {"contributor"}
    own = identifiers.identifier(string(item.get("id")))
    sources = (identifiers.identifier(string(each.get("path"))) for each in nodes(item.get("sources"), "path"))
    return Dataset(
        identifiers=[own] if own and own.scheme != identifiers.LOCAL else [],
        landing_page=string(item.get("homepage")),
        titles=[*map(Text, strings(item.get("title") or item.get("name")))],
        descriptions=[*map(Text, strings(item.get("description")))],
        creators=[who for who, roles in people if roles & creating],
        contributors=[_in_role(who, roles) for who, roles in people if roles - creating - _CONTACTS - {"publisher"}],
        contacts=[who for who, roles in people if roles & _CONTACTS],
        publisher=next((Organisation(who.name) for who, roles in people if "publisher" in roles), None),
        dates=[Date(each, "Created") for each in strings(item.get("created"))],
        keywords=[*map(Subject, strings(item.get("keywords")))],
        related=[Related(each, "IsDerivedFrom") for each in sources if each and each.scheme != identifiers.LOCAL],
        licenses=[*map(_licence, nodes(item.get("licenses") or item.get("license")))],
        version=string(item.get("version")),
        distributions=[
            Distribution(string(each.get("title") or each.get("name")), address, None, string(each.get("mediatype")))
            for each in nodes(item.get("resources"), "path")
            if (address := identifiers.url(string(each.get("path"))))
        ],
    )


def _roles(given: Node) -> set[str]:
    return {each.lower() for each in strings(given.get("roles") or given.get("role"))} or {"contributor"}


def _agent(given: Node) -> Agent:
    agent = Agent(
        string(given.get("title") or given.get("name")) or "",
        string(given.get("givenName")),
        string(given.get("familyName")),
        affiliations=[*map(Organisation, strings(given.get("organization") or given.get("organisation")))],
        email=string(given.get("email")),
    )
    return agents.identify(agent, [(string(given.get("path")), None), (string(given.get("orcid")), "ORCID")])


def _in_role(who: Agent, roles: set[str]) -> Agent:
    known = (terms.CONTRIBUTOR_TYPES.find(_ROLES.get(each, each)) for each in sorted(roles))
    return msgspec.structs.replace(who, role=next(filter(None, known), None))


def _licence(given: Node) -> License:
    name = string(given.get("name") or given.get("id"))
    known = licenses.known_license(name.removeprefix("ODC-")) if name else None
    return known or License(name or string(given.get("title")), identifiers.url(string(given.get("path"))))


DATA_PACKAGE = Format("datapackage", "Data Package", "application/json", "json", Reader(Syntax.JSON, _records, read))
