"""Which hosts a landing page may send us to."""

from collections.abc import Sequence
from dataclasses import dataclass
from urllib.parse import urlsplit

from connectors.errors import FormatError

_DEFAULT_PORTS = {"http": 80, "https": 443}


@dataclass(frozen=True)
class Hosts:
    """Patterns as `host_pattern` gives them. Files and metadata may always be on the hosts of pages too."""

    pages: Sequence[str] = ("*",)
    files: Sequence[str] = ()
    metadata: Sequence[str] = ()

    def allow_page(self, url: str) -> bool:
        return is_on(url, self.pages)

    def allow_file(self, url: str) -> bool:
        return is_on(url, (*self.pages, *self.files))

    def allow_metadata(self, url: str) -> bool:
        return is_on(url, (*self.pages, *self.metadata))


def host_pattern(text: str) -> str:
    """`example.org`, `example.org:8443`, `*.example.org` or `*`, from one of these or from a URL."""
    text = text.strip()
    if text.count(":") > 1 and "[" not in text and "/" not in text:
        text = f"[{text}]"
    try:
        parts = urlsplit(text if "://" in text else f"//{text}")
        host, port = (parts.hostname or "").rstrip(".").encode("idna").decode(), parts.port
    except ValueError as error:
        raise FormatError(f"{text!r} is not a host name.") from error
    if not host or not all(
        each.isalnum() or each in ".-_:" for each in host.removeprefix("*.").replace("*", "", host == "*")
    ):
        raise FormatError(f"{text!r} is not a host name. Write example.org, example.org:8443 or *.example.org.")
    return (f"[{host}]" if ":" in host else host) + (f":{port}" if port else "")


def is_on(url: str, patterns: Sequence[str]) -> bool:
    try:
        parts = urlsplit(url)
        name, port = (parts.hostname or "").rstrip("."), parts.port or _DEFAULT_PORTS.get(parts.scheme)
    except ValueError:
        return False
    # With a login or a backslash in it, parsers disagree on where the host starts.
    if parts.scheme not in _DEFAULT_PORTS or not name or "@" in parts.netloc or "\\" in parts.netloc:
        return False
    host = f"[{name}]" if ":" in name else name
    spellings = (host, f"{host}:{port}")
    return any(each in spellings or (each[0] == "*" and _ends(spellings, each[1:])) for each in patterns)


def _ends(spellings: tuple[str, str], suffix: str) -> bool:
    return any(each.endswith(suffix) for each in spellings)
