"""Clients of a FAIR Data Point that cost next to nothing themselves."""

import http.client
from urllib.parse import urlsplit

from tests.support.fdp import document

DETAILS = """dct:description "Hourly water levels at three stations." ; dcat:keyword "water", "rivers" ;
    dct:license <https://creativecommons.org/licenses/by/4.0/> ;
    dct:creator [ a foaf:Agent ; foaf:name "Example Researcher" ]"""


class Client:
    """One request after another, on one connection."""

    def __init__(self, root: str, token: str | None = None) -> None:
        self.root = root
        self._connection = http.client.HTTPConnection(urlsplit(root).netloc)
        self._headers = {"Accept": "text/turtle"} | ({"Authorization": f"Bearer {token}"} if token else {})

    def call(self, method: str, url: str, body: bytes | None = None, kind: str = "") -> http.client.HTTPResponse:
        headers = self._headers | ({"Content-Type": kind} if kind else {})
        self._connection.request(method, urlsplit(url).path, body, headers)
        response = self._connection.getresponse()
        content = response.read()
        assert response.status in (200, 201, 204), (response.status, content)
        return response

    def close(self) -> None:
        self._connection.close()


class Publisher(Client):
    """Speaks the write API of the reference implementation, as the hub does."""

    def add(self, layer: str, parent: str) -> str:
        """Make a draft, publish it and return its IRI."""
        body = document(layer, parent, more=DETAILS).encode()
        iri = self.call("POST", f"{self.root}/{layer}", body, "text/turtle").headers["location"]
        self.publish(iri)
        return iri

    def publish(self, iri: str) -> None:
        self.call("PUT", f"{iri}/meta/state", b'{"current": "PUBLISHED"}', "application/json")
