"""From the arguments of `publish` to the fields of the hub's API."""

import re
from collections.abc import Mapping
from datetime import UTC, date, datetime
from typing import Any

from connectors import times
from connectors.formats.values import identifiers, licenses
from fairhaven.errors import Error
from fairhaven.results import Creator

_WITH_ORCID = re.compile(r"(.*?)\s*<([^<>]*)>")


def fields(given: Mapping[str, Any]) -> dict[str, Any]:
    """Check what can be checked without the hub. What is None or an empty list was not given."""
    found = {_camel(name): value for name, value in given.items() if value is not None and value not in ([], ())}
    for name, convert in _CONVERSIONS.items():
        if name in found:
            found[name] = convert(found[name])
    return found


def _camel(name: str) -> str:
    return re.sub(r"_([a-z])", lambda match: match[1].upper(), name)


def _title(text: str) -> str:
    if not text.strip():
        raise Error("The title must not be empty.")
    return text.strip()


def _listed(given: Any) -> list[Any]:
    return [given] if isinstance(given, str | Mapping | Creator) else list(given)


def _creator(given: str | Creator | Mapping[str, Any]) -> dict[str, Any]:
    if isinstance(given, Mapping):
        return {_camel(name): value for name, value in given.items()}
    if isinstance(given, Creator):
        name, stated = given.name, given.orcid
    else:
        match = _WITH_ORCID.fullmatch(given.strip())
        name, stated = match.groups() if match else (given.strip(), None)
    if not name:
        raise Error("Each creator needs a name.")
    if stated is None:
        return {"name": name}
    if not (orcid := identifiers.orcid(stated)):
        raise Error(f"{stated} is not an ORCID iD; check its digits.")
    return {"name": name, "orcid": orcid}


def _license(text: str) -> str:
    if text.startswith(("http://", "https://")):
        return text
    known = licenses.known_license(text)
    if not known or not known.uri:
        raise Error(f"{text} is no licence that I know. Give its URL.")
    return known.uri


def _embargo(given: str | date) -> str:
    text = given.strip() if isinstance(given, str) else given.isoformat()
    if embargo_end(text) is None:
        raise Error(f"The embargo's end, {text}, is not a date such as 2030-01-31.")
    return text


def embargo_end(text: str) -> datetime | None:
    try:
        return times.zoned(datetime.fromisoformat(text)).astimezone(UTC)
    except (ValueError, OverflowError):
        return None


_CONVERSIONS: dict[str, Any] = {
    "title": _title,
    "creators": lambda given: [*map(_creator, _listed(given))],
    "keywords": _listed,
    "license": _license,
    "embargoUntil": _embargo,
    "publicationDate": str,
    "version": str,
}
