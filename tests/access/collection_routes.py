"""The routes that a collection's grants, status and mode decide on. `who` takes a `contract.Case`."""

import base64

from tests.access.contract import LIST, READ, WRITE
from tests.access.rows import row, table
from tests.support.files import ALLPROP, SHOW_DELETED
from tests.support.metadata import FS, PREFIXES
from tests.webdav.tus import TUS

LOCK = '<lockinfo xmlns="DAV:"><lockscope><exclusive/></lockscope><locktype><write/></locktype></lockinfo>'
PROPERTY = '<propertyupdate xmlns="DAV:"><set><prop><colour xmlns="urn:x">red</colour></prop></set></propertyupdate>'
NOTE = PREFIXES + '<{file}> dcat:keyword "new" .'
SHEET = {"file": ("metadata.csv", b"Path,Keywords\na.txt,new\n")}
ONE_ROW = {"view": "Resource", "filters": [{"field": "Resource_collection", "values": ["{collection}"]}]}
NO_PARENT = (409,)  # a deleted collection is as good as missing
FORM = (400,)  # a page shows its refusal in the form


def lists(case):
    return case.level >= LIST


def lists_deleted(case):
    return case.shown >= LIST


def reads(case):
    return case.level >= READ


def writes(case):
    return case.level >= WRITE


def manages(case):
    return case.manages


def annotates(case):
    return writes(case) or (case.admin and case.status not in ("ReadOnly", "Deleted"))


def renames(case):
    return case.manages and not case.published


def sets_mode(case):
    return case.manages and not case.published


def deletes(case):
    return case.deletes and not case.deleted


def purges(case):
    return case.admin and case.deleted


def unpublishes(case):
    return case.admin and case.published


def shares(case):
    return case.manages and reads(case)


def queries(case):
    return case.role != "no roles" and lists_deleted(case)


def post(path, action, who, *gives, refusal=(), headers=None, files=None, **fields):
    sent = {"data": {"action": action, **fields}, "headers": headers, "files": files}
    return row(f"POST {path}", who, *gives, refusal=refusal, **sent)


def to(destination):
    return {"Destination": destination, "Overwrite": "T"}


def upload_to(things):
    return "path " + base64.b64encode(f"{things['collection']}/new.txt".encode()).decode()


DAV, FILE, PAGE = "/api/webdav/{name}", "/api/webdav/{name}/a.txt", "/collections/{name}"

READING = table(
    row(f"PROPFIND {DAV}", lists, content=ALLPROP),
    row(f"PROPFIND {DAV}?deleted", lists_deleted, content=ALLPROP, headers=SHOW_DELETED),
    row(f"GET,HEAD {FILE}", reads),
    row(f"GET {FILE}?version=1", reads, headers=SHOW_DELETED),
    row(f"GET {DAV}?format=zip", reads),
    row("GET /api/versions?path={file}", lists),
    row("GET /api/metadata?subject={file}&withValueProperties=true", lists_deleted),
    row("GET /api/metadata/history?subject={file}", lists_deleted),
    row(f"GET {PAGE}", lists_deleted),
    row(f"GET {PAGE}?tab=sharing", lists_deleted),
    row("GET /metadata?iri={file}", lists_deleted),
    row("GET /metadata/card?iri={file}", lists_deleted),
    row("GET /metadata/panel?iri={file}", lists_deleted),
    row("GET /metadata/history?iri={file}", lists_deleted),
    row("GET /metadata/edit?iri={file}", lambda case: annotates(case) or (case.admin and case.deleted)),
    row("GET /metadata/upload?directory={name}", writes),
)

# These answer everyone, and name the collection's secret file only to those who may know of it.
FINDING = table(
    row("POST /api/search/files", lists, json={"query": "planted", "parentIRI": "{collection}"}),
    row("POST /api/search/lookup", lists, json={"query": "{secret_start}", "resourceType": FS + "File"}),
    row("POST /api/views", lists, json=ONE_ROW),
    row("POST /api/views/export", lists, json=ONE_ROW),
    row("GET /text-search?q={secret_start}", lists),
    row("GET /api/rdf/query?query={sparql}", queries),
    row("POST /api/rdf/query", queries, data={"query": "{sparql}"}),
    row("POST /sparql-query", queries, data={"query": "{sparql}"}),
)

CHANGING = table(
    row(f"PUT {FILE}", writes, refusal=NO_PARENT, content=b"new"),
    row(f"MKCOL {DAV}/new", writes, refusal=NO_PARENT),
    row(f"DELETE {FILE}", writes),
    row(f"PROPPATCH {FILE}", writes, content=PROPERTY),
    row(f"LOCK {FILE}", writes, refusal=NO_PARENT, content=LOCK),
    row(f"UNLOCK {FILE}", writes, 409, refusal=(409,), headers={"Lock-Token": "<urn:uuid:none>"}),
    row(f"COPY {FILE}?out", reads, headers=to("{elsewhere}/{name}")),
    row(f"MOVE {FILE}?out", writes, headers=to("{elsewhere}/{name}")),
    row("COPY /api/webdav/{own}/a.txt?in", writes, refusal=NO_PARENT, headers=to("{file}")),
    row(f"MOVE {DAV}?rename", renames, refusal=(400,), headers=to("{collection}-renamed")),
    row(f"DELETE {DAV}", deletes),
    post(DAV, "upload_files", writes, files={"new.txt": ("new.txt", b"new")}),
    post(DAV, "upload_metadata", writes, files=SHEET),
    post(DAV, "delete_all_in_directory", writes),
    post(FILE, "revert", writes, version="1"),
    post(f"{DAV}/gone.txt", "undelete", writes, refusal=(409,), headers=SHOW_DELETED),
    post(DAV, "undelete", purges, refusal=(409,), headers=SHOW_DELETED),
    post(DAV, "set_status", manages, status="ReadOnly"),
    post(DAV, "set_access_mode", sets_mode, refusal=(409,), mode="MetadataPublished"),
    post(DAV, "set_permission", manages, principal="{keeper_iri}", access="Read"),
    post(DAV, "set_owned_by", manages, owner="{open_workspace}"),
    post(DAV, "unpublish", unpublishes, refusal=(409,)),
    row(f"DELETE {DAV}?purge", lambda case: case.deletes, headers=SHOW_DELETED),
    row("PUT,PATCH /api/metadata", annotates, refusal=(400,), content=NOTE),
    row("DELETE /api/metadata", annotates, refusal=(400,), content=PREFIXES + '<{file}> dcat:keyword "old" .'),
    row(
        "POST /api/uploads",
        writes,
        refusal=NO_PARENT,
        headers=TUS | {"Upload-Length": "0", "Upload-Metadata": upload_to},
    ),
    row("POST /api/shares", shares, json={"path": "{file}"}),
    post(PAGE, "delete", writes, name="a.txt"),
    post(PAGE, "copy", reads, name="a.txt", to="{own}"),
    post(f"{PAGE}?tab=settings", "status", manages, refusal=FORM, status="ReadOnly"),
    post(f"{PAGE}?tab=sharing", "person", manages, refusal=FORM, person="{keeper_name}", person_level="2"),
    row("POST /metadata/upload?directory={name}", writes, files={"table": SHEET["file"]}),
)
