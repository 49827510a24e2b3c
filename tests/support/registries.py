"""DataCite and a Handle server on loopback, refusing what the real ones refuse."""

import base64
import json
from urllib.parse import unquote

from lxml import etree

from tests.support.loopback import Reply

KERNEL = {"k": "http://datacite.org/schema/kernel-4"}
MANDATORY = (
    "k:identifier[@identifierType='DOI']",
    "k:creators/k:creator/k:creatorName",
    "k:titles/k:title",
    "k:publisher",
    "k:publicationYear",
    "k:resourceType/@resourceTypeGeneral",
)
# An event from any other state is ignored.
TRANSITIONS = {
    ("draft", "register"): "registered",
    ("draft", "publish"): "findable",
    ("registered", "publish"): "findable",
    ("findable", "hide"): "registered",
}


def answer(status, body):
    return Reply(json.dumps(body), status, {"Content-Type": "application/json"})


class Registry:
    password = "secret: é"

    def __init__(self):
        self.entries, self.writes = {}, []
        self.down = self.loses_answer = False

    def __call__(self, request):
        if self.down:
            return Reply("Maintenance", 503)
        reply = self.handle(request)
        if request.method != "GET" and reply.status < 300:
            self.writes.append((reply.status, request))
            if self.loses_answer:
                self.loses_answer, self.down = False, True
                return None
        return reply

    def signed_in(self, request):
        pair = base64.b64decode(request.headers.get("Authorization", "").removeprefix("Basic ")).decode()
        name, _, password = pair.partition(":")
        return (unquote(name), password) == (self.username, self.password)

    def created(self):
        return sum(status == 201 for status, _ in self.writes)

    def settings(self, url):
        parts = {"url": url, "prefix": self.prefix, "username": self.username, "password": self.password}
        return {f"{self.name}_{part}": value for part, value in parts.items()}


class DataCite(Registry):
    name, prefix, username = "datacite", "10.82000", "EXAMPLE.HUB"

    def handle(self, request):
        if not self.signed_in(request):
            return self.refuse(401, "Bad credentials.")
        doi = unquote(request.path).removeprefix("/dois").lstrip("/").lower()
        if request.method == "GET":
            return self.show(200, doi) if doi in self.entries else self.refuse(404, "The resource does not exist.")
        if request.headers["Content-Type"] != "application/vnd.api+json" or request.method not in ("POST", "PUT"):
            return self.refuse(400, "You need to provide a payload following the JSONAPI spec")
        data = json.loads(request.body)["data"]
        given = data["attributes"]
        doi = doi or given["doi"].lower()
        if not doi.startswith(f"{self.prefix}/"):
            return self.refuse(403, "You are not authorized to access this resource.")
        if request.method == "POST" and doi in self.entries:
            return self.refuse(422, "This DOI has already been taken")
        status, entry = 200 if doi in self.entries else 201, {"state": "draft"} | self.entries.get(doi, {}) | given
        entry["state"] = TRANSITIONS.get((entry["state"], entry.pop("event", None)), entry["state"])
        if data["type"] != "dois" or (entry["state"] != "draft" and not self.complete(doi, entry)):
            return self.refuse(422, "Mandatory metadata is missing")
        self.entries[doi] = entry
        return self.show(status, doi)

    def complete(self, doi, entry):
        if not entry.get("xml") or not entry.get("url", "").startswith("http"):
            return False
        resource = etree.fromstring(base64.b64decode(entry["xml"]))
        named = resource.findtext("k:identifier", "", KERNEL).lower() == doi
        return named and all(resource.xpath(path, namespaces=KERNEL) for path in MANDATORY)

    def xml(self, doi):
        return base64.b64decode(self.entries[doi]["xml"]).decode()

    def show(self, status, doi):
        return answer(status, {"data": {"id": doi, "type": "dois", "attributes": self.entries[doi]}})

    def refuse(self, status, title):
        return answer(status, {"errors": [{"status": str(status), "title": title}]})


class HandleServer(Registry):
    name, prefix, username = "handle", "21.T99999", "300:21.T99999/HUB"

    def handle(self, request):
        handle = unquote(request.path).removeprefix("/api/handles/")
        if not handle.startswith(f"{self.prefix}/"):
            return answer(400, {"responseCode": 301})
        if request.method == "GET":
            if handle not in self.entries:
                return answer(404, {"responseCode": 100, "handle": handle})
            return answer(200, {"responseCode": 1, "handle": handle, "values": list(self.entries[handle].values())})
        if not self.signed_in(request):
            return answer(401, {"responseCode": 402})
        return self.write(handle, request.query, json.loads(request.body)["values"])

    def write(self, handle, query, values):
        exists = handle in self.entries
        if exists and query.get("overwrite") == "false":
            return answer(409, {"responseCode": 101})
        if "index" in query and not exists:
            return answer(404, {"responseCode": 100})
        stored = dict(self.entries[handle]) if "index" in query else {}
        for value in values:
            data = value["data"] if isinstance(value["data"], dict) else {"format": "string", "value": value["data"]}
            stored[value["index"]] = value | {"data": data}
        if not any(each["type"] == "HS_ADMIN" for each in stored.values()):
            return answer(400, {"responseCode": 202})
        self.entries[handle] = stored
        return answer(200 if exists else 201, {"responseCode": 1, "handle": handle})

    def values(self, handle):
        return {each["type"]: each["data"]["value"] for each in self.entries[handle].values()}
