"""Harvesting into a hub in this process, and writing OAI-PMH answers by hand."""

from urllib.parse import urlencode

import msgspec

from app.accounts.user import User
from app.assembly import open_hub
from app.catalog import records
from app.catalog.record import State
from app.harvest import runs, sources
from app.harvest.source_fields import SourceFields
from app.oai import verbs
from app.settings import Settings
from app.store.worker import Worker
from tests.support import oai
from tests.support.hubs import unique
from tests.support.loopback import Reply

ADMIN = User("administrator", "administrator", "Administrator", is_admin=True)


class Harvester:
    def __init__(self, folder, **settings):
        defaults = {"outbound_allow": "127.0.0.1", "job_retry_scale": 0.001, "harvest_attempts": 3}
        self.hub = open_hub(Settings(data=folder, **defaults | settings))

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.hub.close()

    def add(self, url, protocol="oai-pmh", **fields):
        """`fields` have the API's names."""
        given = {"name": unique("Source "), "protocol": protocol, "url": url, **fields}
        with self.hub.write(ADMIN) as tx:
            return sources.create(tx, ADMIN, msgspec.convert(given, SourceFields))

    def change(self, source, **fields):
        with self.hub.write(ADMIN) as tx:
            sources.change(tx, ADMIN, source.id, msgspec.convert(fields, SourceFields))
        self.work()

    def run(self, source, mode="incremental", force=False):
        with self.hub.write(ADMIN) as tx:
            run = runs.start(tx, ADMIN, source, runs.Mode(mode), force=force)
        self.work()
        with self.hub.read() as db:
            return runs.find(db, ADMIN, run.id)

    def work(self):
        Worker(self.hub).run_due()

    def failures(self, run):
        with self.hub.read() as db:
            return {each.identifier: each.reason for each in runs.failures(db, ADMIN, run)}

    def records(self, source):
        """The live records, by their identifier at the source."""
        live = records.table.c.parent_id == source.id, records.table.c.state != State.WITHDRAWN.value
        with self.hub.read() as db:
            return {each.source_key: each for each in records.fetch(db, records.RECORDS.where(*live))}

    def titles(self, source):
        return sorted(each.dataset.title for each in self.records(source).values())

    def ask(self, verb, **arguments):
        query = {name.rstrip("_"): value for name, value in arguments.items()}
        return oai.Response(verbs.respond(self.hub, urlencode({"verb": verb, **query}).encode()))


def counts(run):
    """The status, and the counts that are not zero."""
    names = ("added", "updated", "unchanged", "deleted", "repaired", "skipped", "failed")
    return run.status, {name: getattr(run, name) for name in names if getattr(run, name)}


def dublin_core(title, more=""):
    declared = f'xmlns:oai_dc="{oai.OAI_DC}" xmlns:dc="{oai.NAMESPACES["dc"]}"'
    return f"<oai_dc:dc {declared}><dc:title>{title}</dc:title>{more}</oai_dc:dc>"


def header(identifier, datestamp="2020-01-01T00:00:00Z"):
    return f"<header><identifier>{identifier}</identifier><datestamp>{datestamp}</datestamp></header>"


def record(name, title=None, *, metadata=None, about=""):
    metadata = dublin_core(title or name) if metadata is None else metadata
    return f"<record>{header(f'oai:x:{name}')}<metadata>{metadata}</metadata>{about}</record>"


def envelope(content, date="2024-05-06T07:08:09Z"):
    start = f'<?xml version="1.0" encoding="UTF-8"?>\n<OAI-PMH xmlns="{oai.NAMESPACES["o"]}">'
    return f"{start}<responseDate>{date}</responseDate><request>x</request>{content}</OAI-PMH>"


def page(*items, token=None, verb="ListRecords"):
    ending = "" if token is None else f"<resumptionToken>{token}</resumptionToken>"
    return envelope(f"<{verb}>{''.join(items)}{ending}</{verb}>")


def error(code):
    return envelope(f'<error code="{code}">Refused.</error>')


def scripted(*answers):
    """A provider that gives these answers in turn, and then the last one for ever. An answer may be a function."""
    remaining = list(answers)
    facts = "<deletedRecord>persistent</deletedRecord><granularity>YYYY-MM-DDThh:mm:ssZ</granularity>"

    def answer(request):
        if request.query["verb"] == "Identify":
            return Reply(envelope(f"<Identify>{facts}</Identify>"))
        if request.query["verb"] == "ListMetadataFormats":
            return Reply(error("noMetadataFormats"))
        given = remaining.pop(0) if len(remaining) > 1 else remaining[0]
        given = given(request) if callable(given) else given
        return Reply(given) if isinstance(given, str | bytes) else given

    return answer


def queries(server, verb="ListRecords"):
    return [each.query for each in server.requests if each.query.get("verb") == verb]
