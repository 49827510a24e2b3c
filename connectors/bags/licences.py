"""A licence as a Dataverse, and so a DANS data station, spells it. They compare its URI letter by letter."""

import re
from collections.abc import Mapping

from connectors.formats.values.licenses import known_license

# As in the licence files that Dataverse 6.11 ships, where a rule does not give them.
_STOCK = {"MIT": "https://opensource.org/licenses/MIT", "Apache-2.0": "http://www.apache.org/licenses/LICENSE-2.0"}
_CREATIVE_COMMONS = re.compile(r"https?://(creativecommons\.org/.+?)/?")


def is_same(one: str, other: str) -> bool:
    """Tell whether two names or URLs stand for one licence."""
    return _comparable(one) == _comparable(other)


def configured(licence: str, options: Mapping[str, str]) -> str | None:
    """Return what the option `license:<URL>` gives for the licence, under any spelling of that URL."""
    given = {name[8:]: value for name, value in options.items() if name.startswith("license:")}
    return given.get(licence) or next((value for url, value in given.items() if is_same(url, licence)), None)


def stock_uri(licence: str) -> str:
    """Return the URI that an installation has for the licence unless it was changed."""
    if not (known := known_license(licence)):
        return licence
    if found := _CREATIVE_COMMONS.fullmatch(known.uri or ""):
        return f"http://{found[1]}"
    return _STOCK.get(known.spdx or "", licence)


def _comparable(text: str) -> str:
    known = known_license(text)
    return ((known and known.spdx) or text.split("://")[-1].rstrip("/")).lower()
