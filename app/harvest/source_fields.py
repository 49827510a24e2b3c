"""What an administrator says about a source, checked and put in the form that is stored."""

import re
from enum import StrEnum
from typing import Any
from urllib.parse import parse_qsl, unquote, urlencode, urlsplit, urlunsplit

import msgspec
from msgspec import UNSET, UnsetType

from app.errors import DomainError
from connectors.formats.values import identifiers, terms
from connectors.formats.values.text import line
from connectors.headers import basic_authorization
from connectors.oai.protocol import METADATA_PREFIX, SET_SPEC

MAX_TEXT = 2000
MAX_SETS = 1000

_OAI_ARGUMENTS = ("verb", "metadataPrefix", "set", "from", "until", "identifier", "resumptionToken")
_REGISTRIES = {"re3data": r"r3d[0-9]+", "fairsharing": r"(?:10\.25504/)?FAIRsharing\.\w+|[0-9]+", "opendoar": r"[0-9]+"}


class Protocol(StrEnum):
    OAI_PMH = "oai-pmh"
    FDP = "fdp"


class SourceFields(msgspec.Struct, rename="camel"):
    """A field that is left out keeps its value; null or empty text clears it."""

    name: str | UnsetType = UNSET
    protocol: Protocol | UnsetType = UNSET
    url: str | UnsetType = UNSET
    metadata_prefix: str | UnsetType | None = UNSET
    set: str | UnsetType | None = UNSET
    sets: list[str] | UnsetType | None = UNSET
    schedule: str | UnsetType | None = UNSET
    private: bool | UnsetType = UNSET
    username: str | UnsetType | None = UNSET
    password: str | UnsetType | None = UNSET
    token: str | UnsetType | None = UNSET
    repository_id: str | UnsetType | None = UNSET
    repository_name: str | UnsetType | None = UNSET
    default_type: str | UnsetType | None = UNSET
    default_discipline: str | UnsetType | None = UNSET
    compiled_by_as_instrument: bool | UnsetType = UNSET


def columns(fields: SourceFields) -> dict[str, Any]:
    """The columns of `Source` that the fields set."""
    given = {name: value for name, value in msgspec.structs.asdict(fields).items() if value is not UNSET}
    if any(isinstance(value, str) and len(value) > MAX_TEXT for name, value in given.items() if name != "token"):
        raise DomainError(f"No field of a source may be longer than {MAX_TEXT} characters.")
    if "url" in given:
        given = _in_url(given["url"]) | {name: value for name, value in given.items() if name != "url"}
    secrets = {name: given.pop(name) for name in ("username", "password", "token") if name in given}
    values = {name: line(str(value)) if isinstance(value, str) else value for name, value in given.items()}
    if secrets:
        values["authorization"] = _authorization(**secrets)
    if "set" in values or "sets" in values:
        values["sets"] = _sets([values.pop("set", None), *(values.get("sets") or [])])
    for name, check in (("metadata_prefix", _prefix), ("repository_id", _repository_id), ("default_type", _type)):
        if text := values.get(name):
            values[name] = check(text)
    if "name" in values and not values["name"]:
        raise DomainError("A source needs a name.", field="name")
    return values


def public_url(url: str) -> str:
    """The address as it is shown with the records. A query may hold an access key."""
    return url.partition("?")[0]


def _in_url(text: str) -> dict[str, Any]:
    """People paste whole requests, so the prefix, the set and credentials are taken out of the address."""
    refusal = DomainError("url must be an http or https address, such as https://data.example.org/oai.", field="url")
    try:
        parts = urlsplit(text.strip())
        usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError as error:
        raise refusal from error
    pairs, query = parse_qsl(parts.query, keep_blank_values=True), parts.query
    found: dict[str, Any] = {}
    if "verb" in (asked := dict(pairs)):
        query = urlencode([pair for pair in pairs if pair[0] not in _OAI_ARGUMENTS])
        carried = {"metadata_prefix": asked.get("metadataPrefix"), "set": asked.get("set")}
        found = {name: value for name, value in carried.items() if value}
    if parts.username:
        found |= {"username": unquote(parts.username), "password": unquote(parts.password or "")}
    found["url"] = identifiers.url(urlunsplit((parts.scheme, parts.netloc.rpartition("@")[2], parts.path, query, "")))
    if not usable or not found["url"]:
        raise refusal
    return found


def _authorization(username: str | None = None, password: str | None = None, token: str | None = None) -> str | None:
    if token and (username or password):
        raise DomainError("Give either a token or a username and password.", field="token")
    if token:
        if not re.fullmatch("[!-~]{1,8000}", token.strip()):
            raise DomainError("A token consists of ASCII letters, digits and punctuation.", field="token")
        return f"Bearer {token.strip()}"
    if not username and not password:
        return None
    if not username or password is None or ":" in username:
        raise DomainError("Give username and password together. The username may not hold a colon.", field="username")
    return basic_authorization(username, password)


def _sets(given: list[str | None]) -> str:
    specs = dict.fromkeys(filter(None, map(line, given)))
    if len(specs) > MAX_SETS:
        raise DomainError(f"A source may have at most {MAX_SETS} sets.", field="sets")
    for spec in specs:
        # Real providers use more characters than the protocol allows, such as the slash.
        if not SET_SPEC.fullmatch(re.sub(r"[^\s:]", "x", spec)):
            raise DomainError(f"{spec!r} is not a setSpec. Take it from the source's ListSets.", field="sets")
    return " ".join(specs)


def _prefix(text: str) -> str:
    if not METADATA_PREFIX.fullmatch(text):
        raise DomainError(
            f"{text!r} is not a metadata prefix. Take it from the source's ListMetadataFormats.",
            field="metadata_prefix",
        )
    return text


def _repository_id(text: str) -> str:
    registry, _, entry = text.rpartition(":")
    for name, pattern in _REGISTRIES.items():
        is_evident = not registry and not entry.isdecimal()
        if (registry.lower() == name or is_evident) and re.fullmatch(pattern, entry.strip(), re.I):
            return f"{name}:{entry.strip()}"
    raise DomainError(
        "repositoryId must look like re3data:r3d100000001, fairsharing:FAIRsharing.abc123 or opendoar:1234.",
        field="repository_id",
    )


def _type(text: str) -> str:
    if known := terms.RESOURCE_TYPES.find(text):
        return known
    raise DomainError(
        f"defaultType must be one of {', '.join(sorted(terms.RESOURCE_TYPES.values))}.", field="default_type"
    )
