"""What every request for one dataset has in common."""

import io
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field

import httpx

from connectors.headers import bare_type
from connectors.http import DOCUMENT_SECONDS, Outbound, limited_body, require_success
from connectors.signposting.hosts import Hosts

HTML_TYPES = ("text/html", "application/xhtml+xml")


@dataclass(frozen=True)
class Visit:
    outbound: Outbound
    landing_page: str
    hosts: Hosts = field(default_factory=Hosts)
    max_files: int = 1_000_000
    max_bytes: int = 2**60  # of all files together
    # For link sets and files at the landing page's own origin. Asked each time, so that it can renew what runs out.
    credentials: Callable[[], Mapping[str, str]] = dict

    @contextmanager
    def open(self, url: str, accept: str, *, method: str = "GET", public: bool = False) -> Iterator[httpx.Response]:
        at_home = url.startswith("/".join(self.landing_page.split("/")[:3]) + "/")
        credentials = self.credentials() if at_home and not public else None
        with self.outbound.stream(method, url, headers={"Accept": accept}, credentials=credentials) as response:
            yield require_success(response)

    def document(self, url: str, accept: str, max_bytes: int, *, public: bool = False) -> tuple[bytes, httpx.Response]:
        with self.open(url, accept, public=public) as response:
            content = io.BytesIO()
            content.writelines(limited_body(response, max_bytes=max_bytes, seconds=DOCUMENT_SECONDS))
            return content.getvalue(), response


def served_type(response: httpx.Response) -> str:
    return bare_type(response.headers.get("content-type"))
