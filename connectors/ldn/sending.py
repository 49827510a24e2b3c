"""The sender's side: finding an inbox and posting to it."""

from collections.abc import Mapping
from contextlib import suppress

import httpx

from connectors import rdf
from connectors.errors import FormatError, RemoteError, RemoteUnavailable
from connectors.http import Outbound, limited_body, require_success, retry_after
from connectors.ldn.contexts import CONTEXTS
from connectors.rdf import LDP, NamedNode
from connectors.signposting import parsing
from connectors.signposting.discovery import header_links
from connectors.signposting.visit import HTML_TYPES, served_type

CONTENT_TYPE = 'application/ld+json; profile="https://www.eventnotifications.net"'
_MAX_RESOURCE_BYTES = 4 * 1024 * 1024


def discover_inbox(outbound: Outbound, resource: str) -> str:
    """Find a resource's inbox by its Link header, else by its RDF or HTML. A header says nothing about a fragment."""
    address, _, fragment = resource.partition("#")
    accept = {"Accept": "application/ld+json, text/turtle;q=0.9, application/rdf+xml;q=0.5, */*;q=0.1"}
    if not fragment and (inbox := _linked_inbox(outbound.request("HEAD", address, follow_redirects=False))):
        return inbox
    with outbound.stream("GET", address, headers=accept) as response:
        final = str(response.url)
        if not fragment and (inbox := _linked_inbox(response)):
            return inbox
        body = b"".join(limited_body(require_success(response), max_bytes=_MAX_RESOURCE_BYTES, seconds=60))
    names = {f"{url}#{fragment}" if fragment else url for url in (address, final)}
    if inbox := _stated_inbox(body, served_type(response), final, {name.rstrip("/") for name in names}):
        return inbox
    raise RemoteError(f"{resource} names no inbox, neither in a Link header nor in its RDF.")


def send(outbound: Outbound, inbox: str, notification: bytes, credentials: Mapping[str, str]) -> str | None:
    """Post once, and return the notification's URL if the inbox gave it one."""
    headers = {"Content-Type": CONTENT_TYPE}
    response = outbound.request(
        "POST", inbox, content=notification, headers=headers, credentials=credentials, max_bytes=2**20, seconds=60
    )
    if response.is_success:
        location: str | None = response.headers.get("location")
        return location
    message = f"The inbox {inbox} answered {response.status_code} {response.reason_phrase}. {_detail(response)}".strip()
    if response.is_server_error or response.status_code in (408, 429):
        raise RemoteUnavailable(message, retry_after=retry_after(response))
    raise RemoteError(message)


def _linked_inbox(response: httpx.Response) -> str | None:
    own = (link for link in header_links(response) if link.anchor in (None, str(response.url)))
    return next((link.href for link in own if link.rel == LDP.inbox.value), None)


def _stated_inbox(body: bytes, media_type: str, base: str, names: set[str]) -> str | None:
    if media_type in HTML_TYPES and base.rstrip("/") in names:
        return next((link.href for link in parsing.in_html(body, base) if link.rel == LDP.inbox.value), None)
    with suppress(FormatError):
        for each in rdf.parse(body, media_type, base=base, contexts=CONTEXTS):
            about_it = isinstance(each.subject, NamedNode) and each.subject.value.rstrip("/") in names
            if about_it and each.predicate == LDP.inbox and isinstance(each.object, NamedNode):
                return each.object.value
    return None


def _detail(response: httpx.Response) -> str:
    try:
        problem = response.json()
        return str(problem.get("detail") or problem.get("message") or "")[:1000]
    except (ValueError, AttributeError, RecursionError):
        return ""
