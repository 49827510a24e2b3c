"""People, organisations and funders."""

import re
from collections.abc import Iterable
from urllib.parse import quote, unquote

from connectors.dataset import Agent, Funding, Identifier
from connectors.formats.values import identifiers, terms
from connectors.formats.values.text import line

GRANT_PREFIX = "info:eu-repo/grantAgreement/"

_ORCID_IN_NAME = re.compile(
    r"[(\[]?(?:ORCID(?: iD)?:? ?)?(?:(?:https?://)?orcid\.org/)?((?:[0-9]{4}-){3}[0-9]{3}[0-9X])[)\]]?", re.I
)
_ORGANISATION = re.compile(
    r"[0-9&]|\b(?:universi|institu|cent(?:er|re)\b|depart|laborator|ministr|council|agency|observator|museum|societ"
    r"|foundation|consortium|group\b|team\b|project\b|service|office\b|survey\b|archiv|librar|inc\b|ltd\b|gmbh)",
    re.I,
)
_FUNDER_DOI = "10.13039/"


def split_orcid(name: str) -> tuple[str | None, str | None]:
    """Take apart `Name (ORCID: …)`, the spelling in formats that have no place for an ORCID iD."""
    match = _ORCID_IN_NAME.search(name) if "000" in name else None
    if not match:
        return name, None
    return line(_ORCID_IN_NAME.sub(" ", name).strip(" ,;")), match[1].upper()


def identify(agent: Agent, candidates: Iterable[tuple[str | None, str | None]]) -> Agent:
    """Take the ORCID iD and ROR id from (value, scheme) pairs. An ISNI looks like an ORCID iD, so the scheme counts."""
    for value, scheme in candidates:
        if value:
            hint = f"{scheme or ''} {value}".lower()
            if "orcid" in hint or not scheme:
                agent.orcid = agent.orcid or identifiers.orcid(value, verify="orcid" not in hint)
            if "ror" in hint:
                agent.ror = agent.ror or identifiers.ror(value)
    return agent


def name_parts(agent: Agent) -> tuple[str, str] | None:
    """Family and given name, or None for an organisation and for a name that cannot be taken apart safely."""
    if agent.kind == "Organizational":
        return None
    if agent.family_name and (agent.given_name or agent.family_name == agent.name):
        return agent.family_name, agent.given_name or ""
    is_person = agent.kind == "Personal" or bool(agent.orcid)
    family, _, given = (part.strip() for part in agent.name.partition(","))
    if family and given and "," not in given and (is_person or not _ORGANISATION.search(agent.name)):
        return family, given
    if is_person and "," not in agent.name:
        words = agent.name.split()
        # Lower-case particles belong to the family name: van der Berg.
        start = next((n for n, word in enumerate(words) if n and word.islower()), len(words) - 1)
        return " ".join(words[start:]), " ".join(words[:start])
    return None


def is_organisation(agent: Agent) -> bool:
    """For formats that insist on knowing: what the source says, else what the name suggests."""
    if agent.kind or agent.orcid or agent.family_name:
        return agent.kind == "Organizational"
    return bool(agent.ror or _ORGANISATION.search(agent.name))


def funder_identifier(value: str | None, scheme: str | None = None) -> Identifier | None:
    """A ROR id as a URL, a Crossref Funder ID as its number, anything else as it is."""
    value, scheme = line(value), terms.spelled(scheme, terms.FUNDER_IDENTIFIER_TYPES)
    if not value:
        return None
    if (scheme == "ROR" or "ror.org" in value) and (ror := identifiers.ror(value)):
        return Identifier(ror, "ROR")
    if (doi := identifiers.doi(value)) and doi.startswith(_FUNDER_DOI):
        return Identifier(doi.removeprefix(_FUNDER_DOI), "Crossref Funder ID")
    return Identifier(value, scheme or "Other")


def grant(text: str) -> Funding | None:
    """Read `info:eu-repo/grantAgreement/Funder/Programme/ProjectID[/Jurisdiction/Name/Acronym]`."""
    if not text.startswith(GRANT_PREFIX):
        return None
    funder, _, number, _, title = [*map(unquote, text.removeprefix(GRANT_PREFIX).split("/")), "", "", "", ""][:5]
    return Funding(funder, award_number=number or None, award_title=title or None) if funder else None


def grant_uri(funding: Funding) -> str:
    parts = [funding.funder, "", funding.award_number or "", "", funding.award_title or ""]
    return GRANT_PREFIX + "/".join(quote(part, safe="") for part in parts).rstrip("/")
