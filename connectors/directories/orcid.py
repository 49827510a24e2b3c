"""People by name or iD, from ORCID's public API 3.0."""

import re
from urllib.parse import urlencode

from connectors.dataset import Agent, Organisation
from connectors.formats.json_values import nodes, string, strings
from connectors.formats.values import identifiers
from connectors.http import Outbound
from connectors.pids.registrar import document


def search(outbound: Outbound, url: str, text: str, limit: int) -> list[Agent]:
    """Find people whose name has all the words, the last of which may be unfinished. Affiliations include past ones."""
    # Only words go into the query, so that nothing typed is taken for Solr's syntax.
    words = re.findall(r"[^\W_]+", text.lower())
    if not words:
        return []
    query = f"given-and-family-names:({' AND '.join([*words[:-1], f'({words[-1]} OR {words[-1]}*)'])})"
    if wanted := identifiers.orcid(text.strip()):
        query = f"orcid:{wanted}"
    address = f"{url.rstrip('/')}/v3.0/expanded-search/?{urlencode({'q': query, 'rows': limit})}"
    answer = outbound.request("GET", address, headers={"Accept": "application/json"}, seconds=5, timeout=5)
    people = []
    for each in nodes(document(answer, "ORCID").get("expanded-result")):
        given, family = string(each.get("given-names")), string(each.get("family-names"))
        name, orcid = ", ".join(filter(None, (family, given))), identifiers.orcid(string(each.get("orcid-id")) or "")
        if name and orcid:
            places = [*map(Organisation, strings(each.get("institution-name")))]
            people.append(Agent(name, given, family, "Personal", orcid, affiliations=places))
    return people
