"""Loopback archives that enforce the rules of each SWORD dialect.

    with running("dans") as archive:
        archive.settings     # for connect(); .registration is the same as a body for POST /api/archives/
        archive.faults.append(("POST", "lose"))   # the next POST is handled, but its answer is dropped
        archive.archived     # the finished deposits: .zip, .uri

A fault is "lose", "drop" (not handled either), a status code, or a Reply. `archive.down = True` answers 503 to
everything, and `archive.verdict = "why"` makes the archive reject what it is given.
"""

import base64
import hashlib
import io
import json
import re
import tempfile
import threading
import zipfile
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from uuid import uuid4

import bagit
from lxml import etree

from connectors.sword import Archive
from tests.support.bags import unzip_bag
from tests.support.loopback import Reply, serve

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

    def get_servicedocument(self, _):
        limit = f"<s:maxUploadSize>{self.max_upload_kb}</s:maxUploadSize>" if self.max_upload_kb else ""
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


class Dans(Generic):
    dialect, packagings = "dans", ("BagIt",)

    def post_collection(self, request):
        demand(not request.headers["Content-Type"].startswith(("application/atom", "multipart")), 405, "Binary only")
        return self.take_part(request, Item(), 201)

    def post_edit(self, request, item):
        demand(item.state == "draft", 405, "The deposit is closed")
        return self.take_part(request, item, 200)

    def take_part(self, request, item, status):
        name, content = self.file_in(request)
        demand(request.headers["In-Progress"] in ("true", "false"), 400, "In-Progress is true or false")
        if request.headers["Content-Type"] != "application/zip" or request.headers["In-Progress"] == "true":
            demand(request.headers["Content-Type"] == "application/octet-stream", 415, "A part is an octet stream")
            demand(name in item.files or name.endswith(f".zip.{len(item.files) + 1}"), 400, "Parts are numbered")
        item.files[name] = content
        return self.receipt(self.add(item, request), status)

    def objection_to_bag(self, folder):
        if sorted(each.name for each in (folder / "metadata").iterdir()) != ["dataset.xml", "files.xml"]:
            return "metadata/ holds dataset.xml and files.xml, and nothing else"
        for path in (each.relative_to(folder) for each in (folder / "data").rglob("*") if each.is_file()):
            if re.search(r'[:*?"<>|;#]', path.name) or re.search(r"[^\w ./-]", str(path.parent), re.ASCII):
                return "A name has a forbidden character"
        earlier = bagit.Bag(str(folder)).info.get("Is-Version-Of")
        if earlier and earlier not in [f"urn:uuid:{each.id}" for each in self.archived]:
            return "Is-Version-Of names no deposit"
        return None

    def public_uri(self, item):
        return f"https://www.persistent-identifier.nl/urn:nbn:nl:ui:13-{item.id}"

    def page(self, item):
        return None

    def states(self, item):
        return [("PUBLISHED" if item.state == "archived" else item.state.upper(), item.reason)]

    def entries(self, item):
        links = ["https://doi.org/doi:10.5072/EXAMPLE", str(item.uri).replace(".nl/", ".nl?identifier=")]
        shown = "".join(f'<link rel="self" href="{each}"/>' for each in links if item.state == "archived")
        return f"<entry><id>urn:uuid:{item.id}</id>{shown}</entry>"


class Dataverse(Generic):
    dialect, packagings = "dataverse", ("SimpleZip",)
    username, password = "example-api-token", ""

    def post_collection(self, request):
        item = Item(terms=self.terms_in(request))
        self.items[item.id] = item
        return self.receipt(item, 201)

    def put_edit(self, request, item):
        item.terms, item.state, item.polls = self.terms_in(request), "draft", 0
        return self.receipt(item, 200)

    def post_media(self, request, item):
        with zipfile.ZipFile(io.BytesIO(self.file_in(request)[1])) as outer:
            item.files |= {name: outer.read(name) for name in outer.namelist()}
        return self.receipt(item, 201)

    def delete_file(self, request, item):
        demand(item.state == "draft", 400, "No draft")
        del item.files[list(item.files)[int(request.path.split("/")[3])]]
        return Reply(status=204)

    def post_edit(self, request, item):
        demand(not request.body and request.headers["In-Progress"] == "false", 400, "Publish with an empty POST")
        demand(item.state == "draft", 400, "There is no draft to publish")
        demand(not self.verdict, 400, self.verdict)
        return self.receipt(self.add(item, request), 200)

    def terms_in(self, request):
        terms = super().terms_in(request)
        demand({"title", "creator", "description"} <= terms.keys(), 400, "A required field is missing")
        demand(terms.get("license", "CC0 1.0") in ("CC0 1.0", "CC BY 4.0"), 400, "Unknown licence")
        demand(not {"license", "rights"} <= terms.keys(), 400, "A licence excludes rights")
        return terms

    def public_uri(self, item):
        return f"https://doi.org/10.5072/{item.id}"

    page = public_uri

    def states(self, item):
        version = "RELEASED" if item.state == "archived" else "DRAFT"
        return [("locked", str(item.state == "submitted").lower()), ("latestVersionState", version)]

    def entries(self, item):
        urls = (f"{self.url}/file/{item.id}/{number}/{name}" for number, name in enumerate(item.files))
        return "".join(f'<entry><content src="{url}"/></entry>' for url in urls)


class DSpace(Generic):
    dialect, packagings = "dspace", ("SimpleZip", "Binary")

    def post_collection(self, request):
        return self.receipt(self.add(Item(terms=self.terms_in(request)), request), 201)

    def post_media(self, request, item):
        demand(item.state == "draft", 405, "The item has left the workspace")
        demand(request.headers["Packaging"] == f"{PACKAGE}Binary", 415, "A SimpleZip would be unpacked")
        item.files |= [self.file_in(request)]
        return self.receipt(self.add(item, request), 201)

    def post_edit(self, request, item):
        demand(item.state == "draft" and not request.body, 405, "The item has left the workspace")
        return self.receipt(self.add(item, request), 200)

    def public_uri(self, item):
        return f"https://hdl.handle.net/123456789/{item.id}"

    def page(self, item):
        return f"{self.url}/submit?workspaceID=1" if item.state == "draft" else self.public_uri(item)

    def states(self, item):
        term = {"draft": "inprogress", "submitted": "inreview", "rejected": "withdrawn"}.get(item.state, item.state)
        return [(f"http://dspace.org/state/{term}", item.reason)]


class Version3(Generic):
    protocol = "sword3"

    def error(self, status, reason):
        return Reply(json.dumps({"@type": "BadRequest", "error": reason}), status)

    def get_servicedocument(self, _):
        nested = {"@id": f"{self.url}/collection/1", "acceptDeposits": True}
        document = {"@id": f"{self.url}/servicedocument", "@type": "ServiceDocument", "acceptDeposits": False}
        document |= {"acceptPackaging": [f"{SWORD3}/package/SWORDBagIt"], "services": [nested]}
        return Reply(json.dumps(document | {"maxUploadSize": (self.max_upload_kb or 2**30) * 1024}))

    def file_in(self, request):
        digest = base64.b64encode(hashlib.sha256(request.body).digest()).decode()
        demand(request.headers["Digest"] == f"SHA-256={digest}", 412, "Wrong digest")
        demand(request.headers["Packaging"] == f"{SWORD3}/package/SWORDBagIt", 415, "Unknown packaging")
        return request.headers.get_filename(), request.body

    def get_edit(self, _, item):
        self.advance(item)
        return self.receipt(item, 200)

    def objection_to_bag(self, folder):
        tags = [each.name for each in (folder / "metadata").iterdir()]
        return None if tags == ["sword.json"] and (folder / "manifest-sha-256.txt").exists() else "Not a SWORDBagIt"

    def receipt(self, item, status):
        name = {"draft": "inProgress", "submitted": "inWorkflow", "archived": "ingested"}.get(item.state, item.state)
        url, state = f"{self.url}/edit/{item.id}", {"@id": f"{SWORD3}/state/{name}", "description": item.reason}
        links = [{"@id": item.uri, "rel": ["alternate"]}] if item.uri else []
        document = {"@id": url, "@type": "Status", "state": [state], "links": links}
        return Reply(json.dumps(document), 202 if status == 201 else status, {"Location": url})


KINDS = {"generic": Generic, "dans": Dans, "dataverse": Dataverse, "dspace": DSpace, "sword3": Version3}


@contextmanager
def running(kind):
    archive = KINDS[kind]()
    with serve(archive.answer) as server:
        archive.url, archive.requests = server.url, server.requests
        yield archive
