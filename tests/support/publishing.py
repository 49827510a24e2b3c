"""A published dataset in a line."""

from dataclasses import dataclass

from tests.support.files import action, new_collection, publish_data
from tests.support.hubs import ok, unique

LICENSE = "https://creativecommons.org/licenses/by/4.0/"
# The iD that ORCID keeps for examples.
ORCID = "0000-0002-1825-0097"
REQUIRED = {"creators": [{"name": "Researcher, Example", "orcid": ORCID}], "license": LICENSE}
FILES = {"counts.csv": b"site,count\nA,7\n", "notes/read mé.txt": "Caf\u00e9 notes\n".encode(), "empty.dat": b""}


@dataclass
class Published:
    id: str
    iri: str
    title: str
    catalog: str
    collection: str
    files: dict

    @property
    def api(self):
        return f"/api/publications/{self.id}"

    def url(self, rest):
        """Below the dataset's own routes: `files/counts.csv`, `files.zip`, `linkset.json`, `export/bibtex`."""
        return self.iri.replace("/fdp/dataset/", "/datasets/") + "/" + rest


def publish(person, workspace, files=None, *, mode="DataPublished", name=None, **fields):
    """Upload `files` (path: bytes) to a new collection, set its mode, and make a publication with `fields`."""
    files = FILES if files is None else files
    collection = new_collection(person, workspace, files, name=name)
    set_mode(person, collection, mode)
    request = {"collection": collection, "title": unique("Dataset "), **REQUIRED, **fields}
    made = ok(person.post("api/publications/", json=request), 201).json()
    return Published(made["id"], made["iri"], made["title"], made["catalog"], collection, files)


def set_mode(person, collection, mode):
    if mode == "DataPublished":
        publish_data(person, collection)
    else:
        action(person, collection, "set_access_mode", mode=mode)
