"""A provider's reading of a request."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from urllib.parse import parse_qsl

from connectors.oai.protocol import BAD_ARGUMENT, BAD_VERB, METADATA_PREFIX, SET_SPEC, URI, OaiError

MAX_QUERY_BYTES = 16 * 1024
TOKEN = "resumptionToken"

# Required, then optional.
_LIST = (("metadataPrefix",), ("from", "until", "set", TOKEN))
_VERBS: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "Identify": ((), ()),
    "ListMetadataFormats": ((), ("identifier",)),
    "ListSets": ((), (TOKEN,)),
    "GetRecord": (("identifier", "metadataPrefix"), ()),
    "ListIdentifiers": _LIST,
    "ListRecords": _LIST,
}
_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}(?:T[0-9]{2}:[0-9]{2}:[0-9]{2}Z)?")
_PATTERNS = {"metadataPrefix": METADATA_PREFIX, "set": SET_SPEC, "identifier": URI, "from": _DATE, "until": _DATE}


@dataclass(frozen=True)
class Request:
    verb: str
    # Each is safe to echo.
    arguments: dict[str, str]
    # Both inclusive, in whole seconds.
    earliest: datetime | None = None
    latest: datetime | None = None


def parse(query: bytes) -> Request:
    """Read a query string or a form body. Raises badVerb or badArgument."""
    if len(query) > MAX_QUERY_BYTES:
        raise OaiError(BAD_ARGUMENT, f"The request is longer than {MAX_QUERY_BYTES} bytes.")
    pairs = parse_qsl(query.decode(errors="replace"), keep_blank_values=True)
    verbs = [value for name, value in pairs if name == "verb"]
    if len(verbs) != 1 or verbs[0] not in _VERBS:
        raise OaiError(BAD_VERB, f"Give exactly one verb: {', '.join(_VERBS)}.")
    arguments = {name: value for name, value in pairs if name != "verb"}
    if len(arguments) != len(pairs) - 1:
        raise OaiError(BAD_ARGUMENT, "An argument is repeated.")
    _check_names(verbs[0], arguments)
    for name, value in arguments.items():
        if not value or (name in _PATTERNS and not _PATTERNS[name].fullmatch(value)):
            raise OaiError(BAD_ARGUMENT, _malformed(name))
    return Request(verbs[0], arguments, *_bounds(arguments))


def _check_names(verb: str, arguments: dict[str, str]) -> None:
    required, optional = _VERBS[verb]
    if arguments.keys() - {*required, *optional}:
        raise OaiError(BAD_ARGUMENT, f"{verb} takes {', '.join(required + optional) or 'no arguments'}, nothing else.")
    if TOKEN in arguments:
        if len(arguments) > 1:
            raise OaiError(BAD_ARGUMENT, f"Nothing may stand beside {TOKEN}.")
    elif missing := [name for name in required if name not in arguments]:
        raise OaiError(BAD_ARGUMENT, f"{verb} needs {' and '.join(missing)}.")


def _bounds(arguments: dict[str, str]) -> tuple[datetime | None, datetime | None]:
    if len({len(arguments[name]) for name in ("from", "until") if name in arguments}) > 1:
        raise OaiError(BAD_ARGUMENT, "from and until must have the same granularity.")
    earliest, latest = _moment(arguments, "from"), _moment(arguments, "until")
    if latest and "T" not in arguments["until"]:
        latest += timedelta(days=1, seconds=-1)
    if earliest and latest and earliest > latest:
        raise OaiError(BAD_ARGUMENT, "from is later than until.")
    return earliest, latest


def _moment(arguments: dict[str, str], name: str) -> datetime | None:
    try:
        return datetime.fromisoformat(arguments[name]).replace(tzinfo=UTC) if name in arguments else None
    except ValueError:
        raise OaiError(BAD_ARGUMENT, _malformed(name)) from None


def _malformed(name: str) -> str:
    if name in ("from", "until"):
        return f"{name} must be a real date, written YYYY-MM-DD or YYYY-MM-DDThh:mm:ssZ."
    return f"{name} is empty or holds characters that it may not."
