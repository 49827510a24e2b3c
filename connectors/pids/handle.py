"""Handles through the REST API of a Handle server, version 8 or later."""

from typing import Any
from urllib.parse import quote

import httpx

from connectors.errors import RemoteError
from connectors.headers import basic_authorization
from connectors.http import Outbound
from connectors.pids.registrar import LIMITS, Entry, document, require_ours

_SERVICE = "The Handle server"
_URL_INDEX, _STATUS_INDEX, _ADMIN_INDEX = 1, 2, 100


class HandleServer:
    def __init__(self, outbound: Outbound, url: str, username: str, password: str) -> None:
        """`username` is `index:prefix/suffix`."""
        self._outbound, self._url = outbound, url.rstrip("/").removesuffix("/api/handles")
        # Basic authentication would take the colon in the name for its own.
        self._headers = {"Accept": "application/json", "Authorization": basic_authorization(quote(username), password)}

    def put(self, entry: Entry) -> bool:
        values: list[dict[str, Any]] = [
            {"index": _URL_INDEX, "type": "URL", "data": entry.url},
            {"index": _STATUS_INDEX, "type": "STATUS", "data": "withdrawn" if entry.withdrawn else "published"},
        ]
        known = self._call("GET", entry, "auth=true")
        if known.status_code == 404:
            if entry.withdrawn:
                return False
            query, values = "overwrite=false", [*values, _administrator(entry)]
        else:
            require_ours(entry, _registered_url(_confirmed(known)))
            # Naming the indexes keeps whatever else has been added to the handle.
            query = f"index={_URL_INDEX}&index={_STATUS_INDEX}&overwrite=true"
        _confirmed(self._call("PUT", entry, query, json={"values": values}))
        return True

    def _call(self, method: str, entry: Entry, query: str, **body: Any) -> httpx.Response:
        url = f"{self._url}/api/handles/{quote(entry.identifier)}?{query}"
        return self._outbound.request(method, url, headers=self._headers, **LIMITS, **body)


def _administrator(entry: Entry) -> dict[str, Any]:
    owner = {"handle": f"0.NA/{entry.identifier.partition('/')[0]}", "index": 200, "permissions": "011111110011"}
    return {"index": _ADMIN_INDEX, "type": "HS_ADMIN", "data": {"format": "admin", "value": owner}}


def _confirmed(response: httpx.Response) -> dict[str, Any]:
    answer = document(response, _SERVICE)
    if answer.get("responseCode") != 1:
        raise RemoteError(f"{_SERVICE} answered with the response code {answer.get('responseCode')}.")
    return answer


def _registered_url(answer: dict[str, Any]) -> object:
    for value in answer.get("values") or ():
        match value:
            case {"type": "URL", "data": {"value": url}}:
                return url
    return None
