"""A SWORD 2 server as the standard has it, which the stand-ins of real archives build on."""

import base64
import hashlib
import io
import tempfile
import threading
import zipfile
from dataclasses import dataclass, field
from pathlib import Path
from uuid import uuid4

import bagit
from lxml import etree

from connectors.sword import Archive
from tests.support.bags import unzip_bag
from tests.support.loopback import Reply

ATOM, SWORD = "http://www.w3.org/2005/Atom", "http://purl.org/net/sword/terms/"
PACKAGE, SWORD3 = "http://purl.org/net/sword/package/", "http://purl.org/net/sword/3.0"


class Refuse(Exception):
    pass


def demand(condition, status, reason):
    if not condition:
        raise Refuse(status, reason)


@dataclass
class Item:
    id: str = field(default_factory=lambda: str(uuid4()))
    files: dict = field(default_factory=dict)
    terms: dict = field(default_factory=dict)
    state: str = "draft"  # then submitted, and archived or rejected
    reason: str = ""
    polls: int = 0
    uri: str | None = None
    versions: list = field(default_factory=list)

    @property
    def zip(self):
        return b"".join(self.files.values())


class Generic:
    protocol, dialect = "sword2", "generic"
    username, password = "depositor", "archive-secret"
    packagings = ("BagIt", "Binary")

    def __init__(self):
        self.items, self.faults, self.lock = {}, [], threading.Lock()
        self.down, self.verdict, self.polls_until_final, self.max_upload_kb = False, None, 1, None
        self.sends_receipts = True

    @property
    def registration(self):
        names = {"name": self.dialect, "protocol": self.protocol, "dialect": self.dialect}
        return {**names, "url": f"{self.url}/servicedocument", "username": self.username, "password": self.password}

    @property
    def settings(self):
        return Archive(**{key: value for key, value in self.registration.items() if key != "name"})

    @property
    def archived(self):
        return [item for item in self.items.values() if item.state == "archived"]

    def answer(self, request):
        with self.lock:
            fault = self.faults.pop(0)[1] if self.faults and self.faults[0][0] == request.method else None
            if self.down or isinstance(fault, int):
                return Reply(status=fault or 503)
            if isinstance(fault, Reply) or fault == "drop":
                return None if fault == "drop" else fault
            try:
                reply = self.route(request)
            except Refuse as refusal:
                reply = self.error(*refusal.args)
            return None if fault == "lose" else reply

    def route(self, request):
        login = base64.b64encode(f"{self.username}:{self.password}".encode()).decode()
        demand(request.headers["Authorization"] == f"Basic {login}", 401, "Wrong login")
        demand(request.method == "GET" or "Content-Length" in request.headers, 411, "No length")
        kind, _, rest = request.path[1:].partition("/")
        handler = getattr(self, f"{request.method.lower()}_{kind}", None)
        demand(handler, 405, "Not allowed here")
        if kind in ("servicedocument", "collection"):
            return handler(request)
        demand(item := self.items.get(rest.partition("/")[0]), 404, "No such deposit")
        return handler(request, item)

    def error(self, status, reason):
        return Reply(f'<s:error xmlns:s="{SWORD}" xmlns="{ATOM}"><summary>{reason}</summary></s:error>', status)

    def stated_limit(self):
        return self.max_upload_kb

    def get_servicedocument(self, _):
        limit = f"<s:maxUploadSize>{self.stated_limit()}</s:maxUploadSize>" if self.stated_limit() else ""
        accepted = "".join(f"<s:acceptPackaging>{PACKAGE}{each}</s:acceptPackaging>" for each in self.packagings)
        collection = f'<workspace><collection href="{self.url}/collection/1">{accepted}</collection></workspace>'
        return Reply(f'<service xmlns="http://www.w3.org/2007/app" xmlns:s="{SWORD}">{limit}{collection}</service>')

    def post_collection(self, request):
        files = dict([self.file_in(request)])
        return self.receipt(self.add(Item(files=files), request), 201)

    def get_edit(self, _, item):
        return self.receipt(item, 200)

    def delete_edit(self, _, item):
        demand(item.state == "draft", 405, "Already submitted")
        del self.items[item.id]
        return Reply(status=204)

    def get_statement(self, _, item):
        self.advance(item)
        states = "".join(
            f'<category scheme="{SWORD}state" term="{term}">{text}</category>' for term, text in self.states(item)
        )
        return Reply(f'<feed xmlns="{ATOM}">{states}{self.entries(item)}</feed>')

    def add(self, item, request):
        self.items[item.id] = item
        if request.headers.get("In-Progress", "false") == "false":
            item.state = "submitted"
        return item

    def advance(self, item):
        item.polls += item.state == "submitted"
        if item.state == "submitted" and item.polls > self.polls_until_final:
            item.reason = self.verdict or self.objection(item) or ""
            item.state = "rejected" if item.reason else "archived"
            item.uri = self.public_uri(item)
            item.versions.append(dict(item.files))

    def objection(self, item):
        with tempfile.TemporaryDirectory() as folder:
            try:
                return self.objection_to_bag(unzip_bag(io.BytesIO(item.zip), Path(folder)))
            except (bagit.BagError, zipfile.BadZipFile, ValueError) as error:
                return f"Not a valid bag: {type(error).__name__}"

    def objection_to_bag(self, folder):
        return None

    def public_uri(self, item):
        return f"https://archive.example.org/objects/{item.id}"

    def page(self, item):
        return item.uri

    def states(self, item):
        return [(f"http://purl.org/net/sword/state/{item.state}", item.reason)]

    def entries(self, item):
        return "".join(f'<entry><content src="{self.url}/file/{item.id}/{name}"/></entry>' for name in item.files)

    def file_in(self, request):
        headers = request.headers
        demand(headers["Packaging"] in [PACKAGE + each for each in self.packagings], 415, "Unknown packaging")
        demand(headers["Content-MD5"] == hashlib.md5(request.body).hexdigest(), 412, "Wrong MD5")
        demand(headers.get_filename(), 400, "No file name")
        demand(len(request.body) <= (self.max_upload_kb or 2**30) * 1024, 413, "Too large")
        return headers.get_filename(), request.body

    def terms_in(self, request):
        demand(request.headers["Content-Type"].startswith("application/atom+xml"), 400, "An Atom entry comes first")
        elements = etree.fromstring(request.body).iter("{http://purl.org/dc/terms/}*")
        return {etree.QName(each).localname: each.text for each in elements}

    def receipt(self, item, status):
        edit = f"{self.url}/edit/{item.id}"
        links = {"edit": edit, f"{SWORD}add": edit, "edit-media": f"{self.url}/media/{item.id}"}
        links |= {f"{SWORD}statement": f"{self.url}/statement/{item.id}", "alternate": self.page(item)}
        body = "".join(f'<link rel="{rel}" href="{href}"/>' for rel, href in links.items() if href)
        entry = f'<entry xmlns="{ATOM}">{body}</entry>' if self.sends_receipts or status != 201 else ""
        return Reply(entry, status, {"Location": edit})
