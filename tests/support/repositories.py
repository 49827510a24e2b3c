"""Somebody else's web repository on loopback: landing pages with Signposting, and an inbox that keeps what it gets.

with repository() as source:
    page = source.add({"a.csv": b"1,2"})     # page.url, page.links, page.file_url("a.csv")
    source.pages["/any/path"] = Reply(...)   # or a function of the request
    source.received(offer)                   # the notifications that answer it
"""

import json
import uuid
from contextlib import contextmanager
from dataclasses import dataclass
from urllib.parse import quote, unquote

from tests.support.loopback import Reply, serve

CC_BY = "https://creativecommons.org/licenses/by/4.0/"
CONTEXT = ["https://www.w3.org/ns/activitystreams", "https://coar-notify.net"]
FILES = {"counts.csv": b"site,count\nA,7\n", "notes.txt": b"Counted at dawn.\n"}


def datacite_json(title="Tide counts", license=CC_BY):
    return {
        "doi": "10.5072/tides",
        "titles": [{"title": title}],
        "creators": [{"name": "Example Researcher"}],
        "publisher": "Example Institute",
        "publicationYear": 2024,
        "types": {"resourceTypeGeneral": "Dataset"},
        "descriptions": [{"description": "What the tide left.", "descriptionType": "Abstract"}],
        "rightsList": [{"rightsUri": license}] if license else [],
    }


def activity(kind, sender, **members):
    party = {"id": f"{sender}/", "type": "Service", "inbox": f"{sender}/inbox/"}
    return {"@context": CONTEXT, "id": uuid.uuid4().urn, "type": kind, "actor": party, "origin": party, **members}


@dataclass
class Page:
    base: str
    path: str
    links: dict

    @property
    def url(self):
        return self.base + self.path

    def file_path(self, name):
        return f"{self.path}/files/{name}"

    def file_url(self, name):
        return self.base + quote(self.file_path(name))


class Repository:
    def __init__(self):
        self.pages, self.notifications = {"/inbox/": self.take}, []

    @property
    def registration(self):
        return {"id": f"{self.url}/", "inbox": f"{self.url}/inbox/", "hosts": ["127.0.0.1"]}

    def answer(self, request):
        return self.route(request)

    def route(self, request):
        found = self.pages.get(unquote(request.path), Reply(status=404))
        return found(request) if callable(found) else found

    def take(self, request):
        self.notifications.append(json.loads(request.body))
        return Reply(status=201, headers={"Location": f"{self.url}/inbox/{len(self.notifications)}"})

    def received(self, offer):
        """Each once: delivery may repeat."""
        answers = (each for each in list(self.notifications) if each.get("inReplyTo") == offer["id"])
        return list({each["id"]: each for each in answers}.values())

    def kinds(self, offer):
        return [each["type"] if isinstance(each["type"], str) else each["type"][0] for each in self.received(offer)]

    def add(self, files=FILES, **metadata):
        page = Page(self.url, f"/records/{uuid.uuid4().hex}", {})
        page.links.update(
            anchor=page.url,
            item=[{"href": page.file_url(name), "type": "text/plain", "title": name} for name in files],
            describedby=[{"href": f"{page.url}/meta", "type": "application/vnd.datacite.datacite+json"}],
        )
        link = f'<{page.url}/links>; rel="linkset"; type="application/linkset+json"'
        self.pages[page.path] = Reply("<html></html>", headers={"Link": link, "Content-Type": "text/html"})
        self.pages[f"{page.path}/links"] = lambda _: Reply(json.dumps({"linkset": [page.links]}))
        self.pages[f"{page.path}/meta"] = Reply(json.dumps(datacite_json(**metadata)))
        self.pages.update({page.file_path(name): Reply(content) for name, content in files.items()})
        return page

    def offer(self, page=None):
        landing_page = {"id": (page or self.add()).url, "type": ["Document", "sorg:AboutPage", "sorg:Dataset"]}
        return activity("Offer", self.url, object=landing_page)

    def undo(self, offer):
        return activity("Undo", self.url, object=offer["id"])

    def asked(self, path):
        return sum(unquote(each.path) == path for each in self.requests)


@contextmanager
def repository():
    source = Repository()
    with serve(source.answer) as server:
        source.url, source.requests = server.url, server.requests
        yield source


def require_coar_notify(document):
    """Have `coarnotify` judge a reply, an Undo or a Flag."""
    from coarnotify.factory import COARNotifyFactory

    assert COARNotifyFactory.get_by_object(json.loads(json.dumps(document))).validate()
