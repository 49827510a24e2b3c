"""Speaking OAI-PMH to a hub, and playing a source for it."""

from bisect import bisect_left
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cache

from lxml import etree

from tests.support.hubs import ok, unique, wait_for
from tests.support.loopback import Reply
from tests.support.outside import SAMPLES

NAMESPACES = {
    "o": "http://www.openarchives.org/OAI/2.0/",
    "dc": "http://purl.org/dc/elements/1.1/",
    "p": "http://www.openarchives.org/OAI/2.0/provenance",
    "k": "http://datacite.org/schema/kernel-4",
}
PREFIXES = ["oai_dc", "datacite", "oai_datacite", "eudatcore", "eudatextended"]
OAI_DC = "http://www.openarchives.org/OAI/2.0/oai_dc/"


@cache
def _schema(name):
    path = SAMPLES / "oai-pmh" / "xsd" / name
    return etree.XMLSchema(etree.parse(path)) if path.exists() else None


class Response:
    """A strictly parsed response. Where the schemas are at hand, it is also valid."""

    def __init__(self, content):
        self.content = content
        self.root = etree.fromstring(content)
        schema = _schema("all-with-repository.xsd" if b"<repositoryID>" in content else "all.xsd")
        assert not schema or schema.validate(self.root), schema.error_log

    def all(self, path):
        return self.root.xpath(path, namespaces=NAMESPACES)

    def texts(self, path):
        return [each if isinstance(each, str) else each.text for each in self.all(path)]

    def text(self, path):
        return next(iter(self.texts(path)), None)

    @property
    def error(self):
        return self.text("o:error/@code")

    @property
    def token(self):
        return self.text("*/o:resumptionToken")

    @property
    def identifiers(self):
        return self.texts("//o:header/o:identifier")


def ask(hub, verb, **arguments):
    """`from_` stands for `from`."""
    query = {name.rstrip("_"): value for name, value in arguments.items() if value is not None}
    return Response(ok(hub.anonymous.get("/oai", params={"verb": verb, **query}), 200).content)


def pages(hub, verb, **arguments):
    found = [ask(hub, verb, **arguments)]
    while found[-1].token:
        found.append(ask(hub, verb, resumptionToken=found[-1].token))
    return found


def add_source(hub, url, protocol="oai-pmh", **fields):
    source = {"name": unique("Source "), "protocol": protocol, "url": url, **fields}
    return ok(hub.admin.post("/api/harvest/sources", json=source), 201).json()


def start_run(hub, source, **request):
    return ok(hub.admin.post(f"/api/harvest/sources/{source['id']}/runs", json=request or None), 202).json()


def finished(hub, run, seconds=90):
    def ended():
        state = ok(hub.admin.get(f"/api/harvest/runs/{run['id']}")).json()
        return state["finishedAt"] and state

    return wait_for(ended, "the run to end", seconds)


def harvest(hub, source, **request):
    return finished(hub, start_run(hub, source, **request))


@dataclass
class Entry:
    fields: dict | None  # None once deleted
    changed: datetime
    sets: list = field(default_factory=list)


class Repository:
    """An in-memory source on the `oaipmh` package. Hand `answer` to `loopback.serve`."""

    def __init__(self, count=0, *, page_size=10, deletions="persistent", granularity="YYYY-MM-DDThh:mm:ssZ"):
        from oaipmh import metadata, server

        self.entries, self.deletions, self.granularity = {}, deletions, granularity
        self._in_order = None
        registry = metadata.MetadataRegistry()
        registry.registerWriter("oai_dc", server.oai_dc_writer)
        self._server = server.BatchingServer(self, metadata_registry=registry, resumption_batch_size=page_size)
        for number in range(count):
            self.put(number, changed=datetime(2020, 1, 1, tzinfo=UTC))

    def put(self, number, *, changed=None, sets=(), **fields):
        described = {
            "title": [f"Survey {number}"],
            "creator": ["Example Researcher"],
            "identifier": [f"https://data.example.org/surveys/{number}"],
        }
        self._set(number, Entry(described | fields, changed or datetime.now(UTC), list(sets)))

    def delete(self, number):
        """With a trace only if the repository keeps deletions."""
        self._set(number, Entry(None, datetime.now(UTC)))
        if self.deletions == "no":
            del self.entries[self.identifier(number)]

    def answer(self, request):
        return Reply(self._server.handleRequest(dict(request.query)), headers={"Content-Type": "text/xml"})

    @staticmethod
    def identifier(number):
        return f"oai:data.example.org:{number}"

    def identify(self):
        from oaipmh.common import Identify

        earliest = datetime(2000, 1, 1)  # noqa: DTZ001 - the package works with naive UTC
        facts = ["admin@example.org"], earliest, self.deletions, self.granularity, ["identity"]
        return Identify("Example", "https://data.example.org/oai", "2.0", *facts, toolkit_description=False)

    def listMetadataFormats(self, identifier=None):
        return [("oai_dc", "http://www.openarchives.org/OAI/2.0/oai_dc.xsd", OAI_DC)]

    def listRecords(self, metadataPrefix, set=None, from_=None, until=None, cursor=0, batch_size=10):
        self._in_order = self._in_order or sorted((each.changed, key) for key, each in self.entries.items())
        order = [each for each in self._in_order if set in self.entries[each[1]].sets] if set else self._in_order
        first = cursor + (bisect_left(order, (from_.replace(tzinfo=UTC), "")) if from_ else 0)
        return [self.getRecord(metadataPrefix, key) for _, key in order[first : first + batch_size]]

    def listIdentifiers(self, **arguments):
        return [header for header, _, _ in self.listRecords(**arguments)]

    def getRecord(self, metadataPrefix, identifier):
        from oaipmh import common, error

        if not (entry := self.entries.get(identifier)):
            raise error.IdDoesNotExistError(identifier)
        changed = entry.changed.replace(tzinfo=None, microsecond=0)
        header = common.Header(None, identifier, changed, entry.sets, entry.fields is None)
        return header, entry.fields and common.Metadata(None, entry.fields), None

    def _set(self, number, entry):
        self.entries[self.identifier(number)], self._in_order = entry, None
