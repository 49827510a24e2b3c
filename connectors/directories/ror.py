"""Organisations and funders by name, from version 2 of ROR's API."""

import re
from typing import NamedTuple
from urllib.parse import urlencode

from connectors.formats.json_values import node, nodes, string, strings
from connectors.formats.values import identifiers
from connectors.http import Outbound
from connectors.pids.registrar import document


class Found(NamedTuple):
    name: str
    ror: str
    # City and country, which tell namesakes apart.
    place: str


def search(outbound: Outbound, url: str, text: str, *, funders: bool = False) -> list[Found]:
    """Find organisations by the words of any of their names, the last of which may be unfinished."""
    # Only words go into the query, so that nothing typed is taken for Elasticsearch's syntax.
    words = re.findall(r"[^\W_]+", text.lower())
    if not words:
        return []
    asked = {"query": " ".join([*words, f"{words[-1]}*"])} | ({"filter": "types:funder"} if funders else {})
    answer = outbound.request("GET", f"{url.rstrip('/')}/v2/organizations?{urlencode(asked)}", seconds=5, timeout=5)
    found = []
    for each in nodes(document(answer, "ROR").get("items")):
        shown = (name for name in nodes(each.get("names")) if "ror_display" in strings(name.get("types")))
        name, ror = string(next(shown, {}).get("value")), identifiers.ror(string(each.get("id")) or "")
        where = node(node(each.get("locations")).get("geonames_details"))
        if name and ror:
            found.append(Found(name, ror, ", ".join(strings([where.get("name"), where.get("country_name")]))))
    return found
