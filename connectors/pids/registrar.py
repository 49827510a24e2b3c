"""What DataCite and Handle servers have in common."""

import hashlib
from typing import Any, NamedTuple, Protocol

import httpx

from connectors.errors import RemoteError
from connectors.formats.values.text import line
from connectors.http import TRANSIENT_STATUSES, require_success

# Seconds and bytes for one call.
LIMITS: dict[str, Any] = {"seconds": 30, "timeout": 30, "max_bytes": 20 * 1024 * 1024}
# Crockford's base 32 leaves out the letters that are misread.
_ALPHABET = "0123456789abcdefghjkmnpqrstvwxyz"
_MAX_EXPLANATION = 500


class Entry(NamedTuple):
    """What an identifier should say."""

    identifier: str
    url: str
    withdrawn: bool
    # DataCite XML. None leaves the registered description as it is.
    metadata: bytes | None = None


class Registrar(Protocol):
    def put(self, entry: Entry) -> bool:
        """Make the registry say this. False if it is withdrawn and was never registered, so that nothing was done."""


def suffix_for(key: str) -> str:
    """Always the same for one key, so that even a database restored from an old backup asks for the same name."""
    letters = "".join(_ALPHABET[byte % 32] for byte in hashlib.sha256(key.encode()).digest()[:12])
    return f"{letters[:4]}-{letters[4:8]}-{letters[8:]}"


def require_ours(entry: Entry, registered_url: object) -> None:
    """Only the last segment is compared, so that a site can move to another domain."""
    if str(registered_url).rpartition("/")[2] != entry.url.rpartition("/")[2]:
        raise RemoteError(f"{entry.identifier} is registered already and leads to {registered_url}. It was left alone.")


def document(response: httpx.Response, service: str) -> dict[str, Any]:
    """The JSON of a successful answer. A refusal is raised with the service's own words."""
    if response.status_code in TRANSIENT_STATUSES:
        require_success(response)
    try:
        found = response.json()
    except ValueError:
        found = None
    if not response.is_success:
        explanation = line(_explanation(found) or response.text) or ""
        raise RemoteError(f"{service} answered {response.status_code}: {explanation[:_MAX_EXPLANATION]}")
    if not isinstance(found, dict):
        raise RemoteError(f"{service} did not answer with a JSON object. Check its URL.")
    return found


def _explanation(answer: object) -> str | None:
    match answer:
        case {"errors": list(errors)}:
            parts = (each.get(key) for each in errors if isinstance(each, dict) for key in ("source", "title"))
            return " ".join(str(part) for part in parts if part)
        case {"message": str(message)}:
            return message
    return None
