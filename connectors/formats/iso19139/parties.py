"""The people and organisations of an ISO record, by their roles."""

from connectors.dataset import Agent, Dataset, Funding, Organisation
from connectors.formats.elements import find_all, name_of
from connectors.formats.iso19139.properties import CITATION, RESOURCE, href, value, values
from connectors.formats.values import agents
from connectors.formats.values.text import line
from connectors.xml import Element

_CREATOR_ROLES = frozenset({"author", "coAuthor", "originator", "principalInvestigator", "owner"})
_CONTRIBUTOR_ROLES = {
    "custodian": "DataManager",
    "distributor": "Distributor",
    "editor": "Editor",
    "processor": "DataCurator",
    "rightsHolder": "RightsHolder",
    "sponsor": "Sponsor",
}


def add_parties(dataset: Dataset, record: Element) -> None:
    """Sort the record's parties into creators, contributors, contacts, funders and the publisher."""
    creators: dict[str | None, Agent] = {}
    publishers: dict[str, list[Agent]] = {"publisher": [], "resourceProvider": []}
    stated = _parties(record, f"{CITATION}/citedResponsibleParty/*") + _parties(record, f"{RESOURCE}/pointOfContact/*")
    for agent, role in _parties(record, "distributionInfo/*/distributor/*/distributorContact/*"):
        stated.append((agent, role if role in publishers else "distributor"))
    for agent, role in stated:
        if role in _CREATOR_ROLES:
            creators.setdefault(line(agent.name), agent)
        elif role in publishers:
            publishers[role].append(agent)
        elif role == "pointOfContact":
            dataset.contacts.append(agent)
        elif role == "funder":
            dataset.funding.append(Funding(agent.name, agents.funder_identifier(agent.ror)))
        else:
            agent.role = _CONTRIBUTOR_ROLES.get(role, "Other")
            dataset.contributors.append(agent)
    dataset.creators = list(creators.values())
    dataset.contributors += map(Agent, values(record, f"{RESOURCE}/credit"))
    dataset.contacts = dataset.contacts or [agent for agent, _ in _parties(record, "contact/*")]
    named = {
        line(each.name): each for each in map(_employer, publishers["publisher"] or publishers["resourceProvider"][:1])
    }
    dataset.publisher, *others = named.values() or [None]
    dataset.other_publishers = list(filter(None, others))
    providers = publishers["resourceProvider"][0 if publishers["publisher"] else 1 :]
    dataset.contributors += [
        Agent(_employer(each).name, kind="Organizational", role="Distributor") for each in providers
    ]


def _employer(agent: Agent) -> Organisation:
    return next((each for each in agent.affiliations if each.name), Organisation(agent.name, agent.ror))


def _parties(record: Element, path: str) -> list[tuple[Agent, str]]:
    return [(agent, value(each, "role") or "") for each in find_all(record, path) for agent in _agents(each)]


def _agents(responsibility: Element) -> list[Agent]:
    """ISO 19139 has one person and organisation side by side. ISO 19115-3 has people within organisations."""
    if not (nested := find_all(responsibility, "party/*")):
        return [_agent(responsibility, "individualName", responsibility, "organisationName")]
    found = []
    for party in nested:
        if name_of(party) == "CI_Individual":
            found.append(_agent(party, "name", party, "organisationName"))
        else:
            people = find_all(party, "individual/*") or [party]
            found += [_agent(each, "individualName" if each is party else "name", party, "name") for each in people]
    return found


def _agent(person: Element, person_name: str, employer: Element, employer_name: str) -> Agent:
    name, organisation = value(person, person_name), value(employer, employer_name)
    codes = [*map(href, find_all(employer, employer_name)), *values(employer, "partyIdentifier/*/code")]
    ror = next(filter(None, codes), None)
    email = next(
        filter(None, (value(each, "contactInfo/*/address/*/electronicMailAddress") for each in (person, employer))),
        None,
    )
    if not name:
        return Agent(organisation or "", kind="Organizational", ror=ror, email=email)
    agent = Agent(name, kind="Personal", affiliations=[Organisation(organisation or "", ror)], email=email)
    links = [*map(href, find_all(person, person_name))]
    links += values(person, "contactInfo/*/onlineResource/*/linkage", "partyIdentifier/*/code")
    agent.orcid = agents.identify(Agent(name), [(each, None) for each in links]).orcid
    return agent
