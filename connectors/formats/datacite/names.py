"""The identifiers of people and organisations. ORCID iDs and ROR ids have fields; any other is kept as written."""

from collections.abc import Sequence

from msgspec.structs import astuple

from connectors.dataset import Agent, Organisation, SchemeIdentifier
from connectors.formats.values import agents, identifiers
from connectors.formats.values.licenses import tidy_identifier


def identify(agent: Agent, stated: Sequence[SchemeIdentifier]) -> Agent:
    """Give an agent the name identifiers that its source states."""
    kept = [each for each in map(tidy_identifier, stated) if each and each.value]
    usual = _usual(_recognise(agent, kept))
    if not all(any(is_within(each, one) for one in usual) for each in kept):
        agent.identifiers = kept
    return agent


def organisation(name: str, stated: SchemeIdentifier, lang: str | None = None) -> Organisation:
    """Make an affiliation or a publisher from what its source states."""
    kept = tidy_identifier(stated)
    # A GND number can look like a ROR id.
    may_be_ror = kept and (not kept.scheme or "ror" in f"{kept.scheme} {kept.value}".lower())
    ror = identifiers.ror(kept.value) if kept and kept.value and may_be_ror else None
    return Organisation(name, ror, None if kept and ror and is_within(kept, _as_ror(ror)) else kept, lang)


def of_agent(agent: Agent) -> list[SchemeIdentifier]:
    """List the name identifiers to write."""
    if not agent.identifiers:
        return _usual(agent)
    covered = _usual(_recognise(Agent(""), agent.identifiers))
    return agent.identifiers + [each for each in _usual(agent) if each not in covered]


def of_organisation(each: Organisation) -> SchemeIdentifier:
    """Return the identifier to write, which is empty if there is none."""
    return each.identifier or (_as_ror(each.ror) if each.ror else SchemeIdentifier())


def is_within(stated: SchemeIdentifier, written: SchemeIdentifier) -> bool:
    """Tell whether `written` has every part that `stated` has."""
    return all(part in (None, other) for part, other in zip(astuple(stated), astuple(written), strict=True))


def _recognise(agent: Agent, stated: Sequence[SchemeIdentifier]) -> Agent:
    return agents.identify(agent, [(each.value, each.scheme or each.scheme_uri) for each in stated])


def _usual(agent: Agent) -> list[SchemeIdentifier]:
    found = [SchemeIdentifier(identifiers.orcid_url(agent.orcid), "ORCID", "https://orcid.org")] if agent.orcid else []
    return [*found, _as_ror(agent.ror)] if agent.ror else found


def _as_ror(ror: str) -> SchemeIdentifier:
    return SchemeIdentifier(ror, "ROR", "https://ror.org")
