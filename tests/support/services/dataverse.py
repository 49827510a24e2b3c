"""Dataverse 6.11 as its set-up script leaves it: as an archive over SWORD, and as a source with Signposting."""

import hashlib
import io
import json
import zipfile
from dataclasses import dataclass
from urllib.parse import quote

from iso639 import is_language
from lxml import etree

from tests.support.loopback import Reply
from tests.support.services.sword import Generic, Item, demand

LICENCES = {
    "CC0 1.0": "http://creativecommons.org/publicdomain/zero/1.0",
    "CC BY 4.0": "http://creativecommons.org/licenses/by/4.0",
}


class Dataverse(Generic):
    """Whoever makes a dataset is its Contributor, who cannot publish. A curator does that after `polls_until_final`."""

    dialect, packagings = "dataverse", ("SimpleZip",)
    username, password = "example-api-token", ""

    def __init__(self):
        super().__init__()
        self.role, self.licences, self.allows_custom_terms = "contributor", dict(LICENCES), True
        self.file_ids, self.for_the_curator = {}, set()

    def stated_limit(self):
        return self.max_upload_kb * 1024 if self.max_upload_kb else -1

    def post_collection(self, request):
        item = Item(terms=self.terms_in(request))
        self.items[item.id] = item
        return self.receipt(item, 201)

    def put_edit(self, request, item):
        item.terms, item.state, item.polls = self.terms_in(request), "draft", 0
        self.for_the_curator.discard(item.id)
        return self.receipt(item, 200)

    def post_media(self, request, item):
        with zipfile.ZipFile(io.BytesIO(self.file_in(request)[1])) as outer:
            for name in outer.namelist():
                label = name.replace(".zip", "-1.zip") if name in item.files else name
                item.files[label], self.file_ids[label] = outer.read(name), len(self.file_ids) + 1
        return self.receipt(item, 201)

    def delete_file(self, request, item):
        demand(item.state == "draft", 400, "No draft")
        [name] = (each for each in item.files if str(self.file_ids[each]) == request.path.split("/")[3])
        del item.files[name]
        return Reply(status=204)

    def post_edit(self, request, item):
        if self.role == "contributor":
            self.for_the_curator.add(item.id)
        demand(self.role == "curator", 400, "User Example Depositor is not authorized to modify dataverse root")
        demand(not request.body and request.headers["In-Progress"] == "false", 400, "Publish with an empty POST")
        demand(item.state == "draft", 400, "The latest version has already been published.")
        demand(not self.verdict, 400, f"Unable to publish dataset: {self.verdict}")
        return self.receipt(self.add(item, request), 200)

    def advance(self, item):
        if item.state == "draft" and item.id in self.for_the_curator:
            item.polls += 1
            item.state = "submitted" if item.polls > self.polls_until_final else "draft"
        super().advance(item)

    def terms_in(self, request):
        terms = super().terms_in(request)
        demand(self.allows_custom_terms or "rights" not in terms, 400, "Custom Terms (dcterms:rights) are not allowed.")
        if licence := terms.get("license"):
            names = [name for name, uri in self.licences.items() if licence in (name, uri)]
            valid = ", ".join(self.licences)
            demand(names, 400, f"Couldn't find an active license with: {licence}. Valid licenses: [{valid}]")
            demand("rights" not in terms, 400, "Terms of Use (dcterms:rights) cannot be combined with a license.")
            terms["license"] = names[0]
        elif "rights" not in terms:
            terms["license"] = "CC0 1.0"
        # A value outside a closed list makes the import drop every field.
        languages = [each.text for each in etree.fromstring(request.body).iter("{*}language")]
        is_whole = all(is_language(each, ("pt1", "pt2b", "pt3", "name")) for each in languages)
        demand(
            is_whole and {"title", "creator", "description"} <= terms.keys(),
            400,
            "Validation Failed: Title is required.",
        )
        return terms

    def public_uri(self, item):
        return f"https://doi.org/10.5072/{item.id}"

    page = public_uri

    def states(self, item):
        version = "RELEASED" if item.state == "archived" else "DRAFT"
        return [
            ("latestVersionState", version),
            ("isMinorUpdate", "false"),
            ("locked", str(item.state == "submitted").lower()),
        ]

    def entries(self, item):
        urls = (f"{self.url}/file/{item.id}/{self.file_ids[name]}/{name}" for name in item.files)
        return "".join(f'<entry><content src="{url}"/></entry>' for url in urls)


@dataclass
class DataFile:
    """With `table`, Dataverse has ingested the upload: it stores the rows, and adds the column names on sending."""

    name: str
    content: bytes
    folder: str | None = None
    table: bytes | None = None

    @property
    def label(self):
        return self.name.rpartition(".")[0] + ".tab" if self.table else self.name

    @property
    def stored(self):
        return self.table.partition(b"\n")[2] if self.table else self.content

    @property
    def media_type(self):
        return "text/tab-separated-values" if self.table else "text/plain"


def add_dataset(source, files, *, file_pids=False, algorithm="MD5"):
    """Put a dataset in a `tests.support.repositories.Repository`, and return its landing page."""
    page, api, pid = (
        f"{source.url}/dataset.xhtml?persistentId=doi:10.5072/FK2/A",
        f"{source.url}/api",
        "doi:10.5072/FK2/A",
    )
    numbered = dict(enumerate(files, 1))
    urls = {
        n: f"{api}/access/datafile/" + (f":persistentId?persistentId={pid}/{n}" if file_pids else str(n))
        for n in numbered
    }
    listed = [_listed(n, file, f"{pid}/{n}" if file_pids else "", algorithm) for n, file in numbered.items()]
    downloads = [
        {
            "@type": "DataDownload",
            "name": x.label,
            "contentSize": len(x.stored),
            "contentUrl": f"{api}/access/datafile/{n}",
        }
        for n, x in numbered.items()
    ]
    exports = {
        "schema.org": {"@context": "http://schema.org", "@type": "Dataset", "name": "Tides", "distribution": downloads},
        "dataverse_json": {"datasetVersion": {"files": listed}},
    }
    types = {"schema.org": "application/ld+json", "dataverse_json": "application/json"}
    links = {
        "anchor": page,
        "item": [{"href": urls[n], "type": file.media_type} for n, file in numbered.items()],
        "describedby": [
            {"href": f"{api}/datasets/export?exporter={x}&persistentId={pid}", "type": types[x]} for x in exports
        ],
    }

    def download(request):
        file = numbered[int(request.query.get("persistentId", request.path).rpartition("/")[2])]
        as_table = file.table and request.query.get("format") != "original"
        name, content = (file.label, file.table) if as_table else (file.name, file.content)
        return Reply(content, headers={"Content-disposition": f'attachment; filename="{quote(name)}"'})

    link = f'<{api}/linkset> ; rel="linkset";type="application/linkset+json"'
    source.pages["/dataset.xhtml"] = Reply("<html></html>", headers={"Link": link, "Content-Type": "text/html"})
    source.pages["/api/linkset"] = Reply(json.dumps({"linkset": [links]}))
    source.pages["/api/datasets/export"] = lambda request: Reply(json.dumps(exports[request.query["exporter"]]))
    source.pages |= {f"/api/access/datafile/{name}": download for name in (":persistentId", *numbered)}
    return page


def _listed(number, file, pid, algorithm):
    checksum = {"type": algorithm, "value": hashlib.new(algorithm.replace("-", ""), file.content).hexdigest()}
    data = {
        "id": number,
        "persistentId": pid,
        "filename": file.label,
        "filesize": len(file.stored),
        "checksum": checksum,
    }
    data["tabularData"] = bool(file.table)
    if file.table:
        data |= {"originalFileName": file.name, "originalFileSize": len(file.content), "originalFileFormat": "text/csv"}
    return {"label": file.label, "dataFile": data} | ({"directoryLabel": file.folder} if file.folder else {})
