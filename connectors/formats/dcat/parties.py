"""Reading the people and organisations of a DCAT description."""

import re
from urllib.parse import unquote

from msgspec.structs import replace

from connectors.dataset import (
    Agent,
    Organisation,
)
from connectors.formats.dcat.graph import Resource
from connectors.formats.dcat.vocabulary import (
    BIBO,
    DC,
    ORG,
    OWL,
    PROV,
    VCARD,
)
from connectors.formats.values import agents, identifiers
from connectors.rdf import DCAT, DCT, FOAF, RDF

_MEMBER = re.compile(re.escape(RDF.iri) + "_([0-9]{1,9})")


def read_agent(node: Resource) -> Agent:
    kind = "Personal" if node.is_a(FOAF.Person) else "Organizational" if node.is_a(FOAF.Organization) else None
    agent = Agent(node.label or "", node.text(FOAF.givenName), node.text(FOAF.familyName), kind)
    agent.affiliations = [
        Organisation(each.label or "", _identify(Agent(""), each).ror) for each in node.all(ORG.memberOf)
    ]
    agent.email = node.text(FOAF.mbox)
    _identify(agent, node)
    if not (agent.name or agent.family_name or agent.orcid):
        agent.name = identifiers.url(node.iri) or ""
    return agent


def _identify(agent: Agent, node: Resource) -> Agent:
    return agents.identify(
        agent, [(each, None) for each in (node.iri, *node.texts(OWL.sameAs, DCT.identifier, VCARD.hasUID))]
    )


def publishers(resource: Resource) -> list[Resource]:
    """List a dataset's publishers, or else those of the catalog that lists it."""
    if resource.all(DCT.publisher, DC.publisher):
        return resource.known(DCT.publisher, DC.publisher)
    catalogs = resource.graph.subjects(DCAT.dataset, resource.term)
    return [one for each in catalogs[:1] for one in each.known(DCT.publisher)]


def read_creators(resource: Resource) -> list[Resource]:
    ordered = [member for each in resource.all(BIBO.authorList)[:1] for member in _members(each)]
    listed = {each.term for each in ordered}
    return ordered + [each for each in resource.all(DCT.creator, DC.creator) if each.term not in listed]


def _members(container: Resource) -> list[Resource]:
    """The members of an rdf:Seq or an rdf:List."""
    numbered = {int(match[1]): each for each in container.properties if (match := _MEMBER.fullmatch(each.value))}
    members = container.all(*(numbered[position] for position in sorted(numbered)))
    seen = set()
    while container.term not in seen:
        seen.add(container.term)
        members += container.all(RDF.first)
        container = next(iter(container.all(RDF.rest)), container)
    return members


def read_contributors(resource: Resource) -> list[Agent]:
    roles: dict[object, list[str | None]] = {}
    nodes = {each.term: each for each in resource.all(DCT.contributor, DC.contributor)}
    for attribution in resource.all(PROV.qualifiedAttribution):
        names = [each.label or re.split("[/#]", each.iri or "")[-1] for each in attribution.all(DCAT.hadRole)]
        for each in attribution.all(PROV.agent):
            nodes.setdefault(each.term, each)
            roles.setdefault(each.term, []).extend(names)
    return [replace(read_agent(node), role=role) for term, node in nodes.items() for role in roles.get(term) or [None]]


def read_contact(node: Resource) -> Agent:
    addresses = [each.text(VCARD.hasValue) or each.literal or each.iri for each in node.all(VCARD.hasEmail, FOAF.mbox)]
    email = next((identifiers.email(unquote(each)) for each in [*addresses, node.iri] if each), None)
    affiliations = [*map(Organisation, node.texts(VCARD["organization-name"]))]
    return _identify(Agent(node.label or "", email=email, affiliations=affiliations), node)
