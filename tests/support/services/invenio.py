"""InvenioRDM as a source, after invenio-rdm-records 34.0.1. It knows a file by its MD5, which it sends in hex."""

import hashlib
import json
from urllib.parse import quote

from tests.support.loopback import Reply


def add_record(source, files, *, sent=None, behind_s3=False):
    """Put a record in a `tests.support.repositories.Repository`, and return its landing page.

    `sent` is what the storage gives for a file, where that differs. `behind_s3` redirects there, with no checksum.
    """
    page, api = f"{source.url}/records/abc12-de345", f"{source.url}/api/records/abc12-de345"
    md5 = {key: hashlib.md5(content).hexdigest() for key, content in files.items()}
    entries = {key: {"key": key, "size": len(files[key]), "checksum": f"md5:{md5[key]}"} for key in files}
    documents = {
        "application/json": {"id": "abc12-de345", "files": {"enabled": True, "entries": entries}},
        "application/ld+json": {"@context": "http://schema.org", "@type": "Dataset", "name": "Lake profile"},
    }
    links = {
        "anchor": page,
        "describedby": [{"href": api, "type": each} for each in documents],
        "item": [{"href": f"{page}/files/{quote(key)}", "type": "text/csv"} for key in files],
    }
    documents["application/linkset+json"] = {"linkset": [links]}
    link = f'<{api}> ; rel="linkset" ; type="application/linkset+json"'
    source.pages["/records/abc12-de345"] = Reply("<html></html>", headers={"Link": link, "Content-Type": "text/html"})
    source.pages["/api/records/abc12-de345"] = lambda x: Reply(json.dumps(documents[x.headers["Accept"].split(",")[0]]))
    for key, content in (files | (sent or {})).items():
        direct = Reply(content, headers={"Content-MD5": md5[key], "ETag": f'"md5:{md5[key]}"'})
        redirect = Reply(status=302, headers={"Location": f"{source.url}/bucket/{md5[key]}/data"})
        source.pages[f"/bucket/{md5[key]}/data"] = Reply(content)
        source.pages[f"/records/abc12-de345/files/{key}"] = redirect if behind_s3 else direct
    return page
