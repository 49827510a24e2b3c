"""WebDAV in a line. `person` is a signed-in client; a `url` is absolute, and is also the item's IRI."""

from urllib.parse import quote, unquote

from lxml import etree

from tests.support.hubs import ok, unique

ALLPROP = "<propfind><allprop /></propfind>"
SHOW_DELETED = {"Show-Deleted": "on"}


def new_collection(person, workspace, files=None, *, name=None):
    """A new collection's URL. `files` maps relative paths to their content."""
    url = below(str(person.base_url.join("api/webdav")), name or unique("data"))
    ok(person.request("MKCOL", url, headers={"Owner": workspace}), 201)
    for path, content in (files or {}).items():
        put(person, below(url, path), content)
    return url


def below(url, path):
    """The URL and IRI of a plain relative path below `url`."""
    return url + "/" + quote(path, safe="/*!'();:@&=+$,")


def put(person, url, content=b"content", content_type=None):
    return ok(person.put(url, content=content, headers={"Content-Type": content_type} if content_type else {}))


def mkcol(person, url):
    return ok(person.request("MKCOL", url), 201)


def action(person, url, name, *statuses, **fields):
    """POST an action, and require success or one of `statuses`."""
    return ok(person.post(url, data={"action": name, **fields}), *statuses)


def publish_data(person, collection):
    """Make it ReadOnly and DataPublished."""
    action(person, collection, "set_status", status="ReadOnly")
    action(person, collection, "set_access_mode", mode="DataPublished")


def grant(person, collection, principal_iri, access):
    action(person, collection, "set_permission", principal=principal_iri, access=access)


def move(person, url, destination, *statuses, overwrite=False):
    return _transfer("MOVE", person, url, destination, statuses, overwrite)


def copy(person, url, destination, *statuses, overwrite=False):
    return _transfer("COPY", person, url, destination, statuses, overwrite)


def propfind(person, url, depth=1, *, headers=None, body=ALLPROP):
    """The items in order, each a dict of its properties' texts by local name, with its decoded `href`."""
    answer = ok(person.request("PROPFIND", url, content=body, headers={"Depth": str(depth), **(headers or {})}), 207)
    items = []
    for response in etree.fromstring(answer.content):
        found = response.xpath("d:propstat[contains(d:status, ' 200 ')]/d:prop/*", namespaces={"d": "DAV:"})
        texts = {etree.QName(each).localname: "".join(each.itertext()) for each in found}
        items.append({"href": unquote(response.findtext("{DAV:}href")), **texts})
    return items


def properties(person, url, **options):
    return propfind(person, url, 0, **options)[0]


def names(person, url, **options):
    """What a directory holds."""
    return [item["displayname"] for item in propfind(person, url, **options)[1:]]


def history(person, url):
    """The content of each version, oldest first."""
    versions = ok(person.get("/api/versions/", params={"path": url}, headers=SHOW_DELETED)).json()
    return [ok(person.get(each["url"], headers=SHOW_DELETED)).content for each in reversed(versions)]


def purge(person, url):
    ok(person.delete(url), 204)
    ok(person.delete(url, headers=SHOW_DELETED), 204)


def _transfer(method, person, url, destination, statuses, overwrite):
    headers = {"Destination": destination, **({"Overwrite": "T"} if overwrite else {})}
    return ok(person.request(method, url, headers=headers), *statuses)
