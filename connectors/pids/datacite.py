"""DOIs through DataCite's REST API."""

import base64
import json
from typing import Any
from urllib.parse import quote

import httpx

from connectors.errors import RemoteError
from connectors.headers import basic_authorization
from connectors.http import Outbound
from connectors.pids.registrar import LIMITS, Entry, document, require_ours

_JSON_API = "application/vnd.api+json"


class DataCite:
    def __init__(self, outbound: Outbound, url: str, username: str, password: str) -> None:
        self._outbound, self._url = outbound, url.rstrip("/")
        self._headers = {
            "Accept": _JSON_API,
            "Content-Type": _JSON_API,
            "Authorization": basic_authorization(username, password),
        }

    def put(self, entry: Entry) -> bool:
        path = f"/dois/{quote(entry.identifier)}"
        known = self._call("GET", path)
        # A PUT would create the DOI too, but would also overwrite somebody else's without a word.
        if known.status_code == 404:
            if entry.withdrawn:
                return False
            self._write("POST", "/dois", entry, None)
            return True
        registered = _attributes(known)
        require_ours(entry, registered.get("url"))
        self._write("PUT", path, entry, registered.get("state"))
        return True

    def _write(self, method: str, path: str, entry: Entry, state: str | None) -> None:
        attributes = {"doi": entry.identifier, "url": entry.url}
        if entry.metadata:
            attributes["xml"] = base64.b64encode(entry.metadata).decode()
        if entry.withdrawn == (state == "findable"):
            attributes["event"] = "hide" if entry.withdrawn else "publish"
        body = json.dumps({"data": {"type": "dois", "attributes": attributes}})
        reached = _attributes(self._call(method, path, content=body)).get("state")
        if (reached == "findable") == entry.withdrawn:
            raise RemoteError(f"DataCite took {entry.identifier}, but left it in the state {reached}.")

    def _call(self, method: str, path: str, **body: Any) -> httpx.Response:
        return self._outbound.request(method, self._url + path, headers=self._headers, **LIMITS, **body)


def check_login(outbound: Outbound, url: str, username: str, password: str) -> None:
    """Raise unless DataCite accepts the login. Nothing is registered."""
    form = {"grant_type": "password", "username": username, "password": password}
    if "access_token" not in document(
        outbound.request("POST", f"{url.rstrip('/')}/token", data=form, **LIMITS), "DataCite"
    ):
        raise RemoteError("The answer is not DataCite's. Check its URL.")


def _attributes(response: httpx.Response) -> dict[str, Any]:
    match document(response, "DataCite"):
        case {"data": {"attributes": dict(attributes)}}:
            return attributes
    raise RemoteError("DataCite's answer describes no DOI. Check its URL.")
