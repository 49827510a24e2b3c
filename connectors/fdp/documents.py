"""Fetching one RDF document of another catalog."""

from collections import Counter
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, field
from urllib.parse import urldefrag, urljoin, urlsplit

import httpx

from connectors import rdf
from connectors.errors import FormatError, RemoteError, RemoteUnavailable
from connectors.formats.dcat import repair
from connectors.formats.dcat.graph import Graph
from connectors.headers import bare_type
from connectors.http import Outbound, require_success
from connectors.retry import Patience

_ACCEPT = f"{rdf.TURTLE}, {rdf.RDF_XML};q=0.8, {rdf.N_TRIPLES};q=0.7, {rdf.JSON_LD};q=0.6, */*;q=0.1"
_OUTAGES_OF_A_DOWN_SITE = 3


class DeadLink(RemoteError):
    """The server says that nothing is there."""


class Refused(RemoteError):
    """The server shows it to others only, as a FAIR Data Point does with the drafts that it lists."""


@dataclass(frozen=True)
class Document:
    # Where it was found, after redirects.
    url: str
    graph: Graph
    next_page: str | None
    # What had to be mended or left out, in words, and the subjects concerned.
    notes: Sequence[str] = ()
    repaired: Set[object] = frozenset()


@dataclass(frozen=True)
class Fetcher:
    """Fetches and parses the RDF documents of one source."""

    outbound: Outbound
    root: str
    credentials: Mapping[str, str] | None
    patience: Patience
    max_bytes: int
    silence_seconds: float
    # Documents in a row that could not be had, by site.
    _outages: Counter[str] = field(default_factory=Counter)

    def fetch(self, url: str) -> Document:
        response = self._get_patiently(url)
        final = urldefrag(str(response.url)).url
        following = response.links.get("next", {}).get("url")
        parsed = repair.parse(response.content.removeprefix(b"\xef\xbb\xbf"), _syntax(response), final)
        try:
            next_page = following and urljoin(final, following)
        except ValueError as error:
            raise FormatError(f"The link to the next page is not a URL: {error}") from error
        return Document(final, Graph(parsed.triples), next_page, parsed.notes, parsed.repaired)

    def _get_patiently(self, url: str) -> httpx.Response:
        """Waiting anew at each of a thousand links to a site that is down would take hours."""
        site = _site(url)
        try:
            is_down = self._outages[site] >= _OUTAGES_OF_A_DOWN_SITE
            response = self._get(url) if is_down else self.patience.call(lambda: self._get(url))
        except RemoteUnavailable:
            self._outages[site] += 1
            raise
        del self._outages[site]
        return response

    def _get(self, url: str) -> httpx.Response:
        response = self.outbound.request(
            "GET",
            url,
            headers={"Accept": _ACCEPT},
            credentials=self.credentials if _site(url) == _site(self.root) else None,
            max_bytes=self.max_bytes,
            timeout=self.silence_seconds,
        )
        if response.status_code in (404, 410):
            raise DeadLink(f"The link is dead: {response.status_code} {response.reason_phrase}.")
        if response.status_code in (401, 403):
            raise Refused(f"{url.partition('?')[0]} answered {response.status_code} {response.reason_phrase}.")
        return require_success(response)


def _site(url: str) -> str:
    try:
        return "://".join(urlsplit(url.lower())[:2])
    except ValueError:
        return ""


def _syntax(response: httpx.Response) -> str:
    """Static servers label RDF files as text or bytes, so the content decides unless the label is an RDF type."""
    declared = bare_type(response.headers.get("content-type"))
    if declared in rdf.SYNTAXES:
        return declared
    start = response.content[:2000].lstrip(b"\xef\xbb\xbf \t\r\n").lower()
    if declared == "text/html" and b"<html" in start:
        raise FormatError("The answer is a web page, not RDF.")
    if start.startswith((b"<?xml", b"<rdf:", b"<!--")):
        return rdf.RDF_XML
    return rdf.JSON_LD if start.startswith((b"{", b"[")) and b'"@' in start else rdf.TURTLE
