"""Taking secrets out of text that is about to be logged."""

import re
from collections.abc import Iterable

HIDDEN = "***"

_SECRET_NAME = r"(?:token|password|passwd|secret|signature|credential|api[_-]?key)"
# Each keeps its first group and hides the rest of the match. Repeats are bounded, because the text can be a client's.
_PATTERNS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        r"(://)[^\s/]{1,1000}(?=@)",
        r"(\bauthorization[\"']?\s{0,5}[:=,]\s{0,5}b?[\"']?)[^\"'\n]+",
        r"(\bbearer )[\w.~+/=-]{16,}",
        r"(/login/link/)[\w.-]{16,}",
        r"((?:/|%2F)share(?:/|%2F))[\w-]{16,}",
        rf"({_SECRET_NAME}=|[?&](?:code|state|key|sig)=)[^\s&\"']+",
        rf"({_SECRET_NAME}[\"']: ?[\"'])[^\"'\n]+",
        r"(\bfhv_|\bfhpass_|fhpv_|\bfairhaven_\w{1,30}_[0-9a-f]{6}=)[\w.-]+",
        r"(?<![\w-])(eyJ)[\w-]+\.[\w.-]+",
    )
]
# A shorter one would blank out ordinary words, and so show what it is.
_SHORTEST_KNOWN = 8


def redacted(text: str, known: Iterable[str] = ()) -> str:
    """Hide what looks like a secret, and the `known` secrets wherever they stand."""
    for secret in known:
        if len(secret) >= _SHORTEST_KNOWN:
            text = text.replace(secret, HIDDEN)
    for pattern in _PATTERNS:
        text = pattern.sub(rf"\1{HIDDEN}", text)
    return text
