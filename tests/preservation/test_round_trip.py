"""Publish, archive, restore: the collection comes back as far as the publication made it public."""

import random

import pytest

from app.repository.spellings import composed
from connectors import rdf
from tests.support import premis
from tests.support.files import below, mkcol, new_collection, propfind, publish_data, put
from tests.support.hubs import ok, unique, wait_for
from tests.support.preserving import archived, ask, stored_files
from tests.support.publishing import REQUIRED, Published

COMMENT, KEYWORD = rdf.RDFS.comment, rdf.DCAT.keyword
PIECES = [
    *"aAé%#?+&;:<\"'$~",
    "e\u0301",
    " x",
    "%41",
    ".",
    "content",
    "files",
    "表",
    "🐦",
    "\u00a0",
    ".DS_Store",
    "ü" * 120,
]
TEXTS = ["plain", 'a "quote" and \\ a slash', "two\nlines", "Grüße 🐦", "<b>&amp;</b>"]


def random_tree(chance):
    """By path, a file's content or None for a folder."""
    tree = {"": None}
    while len(tree) < 14:
        parent = chance.choice([path for path, content in tree.items() if content is None and len(path.encode()) < 700])
        name = "".join(chance.choices(PIECES, k=chance.randint(1, 2))).strip(" ")
        path = f"{parent}/{name}".lstrip("/")
        if name not in (".", "..") and composed(path) not in map(composed, tree):
            tree[path] = chance.choice([None, b"", chance.randbytes(9), b"same"])
    del tree[""]
    return tree


def fill(person, collection, tree, chance):
    triples = []
    for path, content in tree.items():
        url = below(collection, path)
        mkcol(person, url) if content is None else put(person, url, content, chance.choice([None, "text/x-own"]))
        for predicate in chance.choices([COMMENT, KEYWORD], k=chance.randint(0, 1)) + [KEYWORD] * chance.randint(0, 2):
            triples.append(rdf.Triple(rdf.NamedNode(url), predicate, rdf.Literal(chance.choice(TEXTS))))
    body = rdf.serialize(triples, rdf.TURTLE)
    ok(person.patch("/api/metadata/", content=body, headers={"Content-Type": "text/turtle"}))


def state(person, url, path=""):
    """By path, everything about the items below a URL that should survive."""
    found = {}
    for item in propfind(person, url)[1:]:
        inner, own = f"{path}{item['displayname']}", below(url, item["displayname"])
        document = ok(person.get("/api/metadata/", params={"subject": own}, headers={"Accept": "text/turtle"})).content
        said = {(x.predicate, x.object) for x in rdf.parse(document, rdf.TURTLE) if x.predicate in (COMMENT, KEYWORD)}
        is_folder = item["href"].endswith("/")
        found[inner] = said, None if is_folder else (ok(person.get(own)).content, item["getcontenttype"])
        found |= state(person, own, f"{inner}/") if is_folder else {}
    return found


def published(person, collection):
    publish_data(person, collection)
    request = {"collection": collection, "title": unique("Set "), "description": "All of it.", **REQUIRED}
    made = ok(person.post("/api/publications/", json=request)).json()
    return Published(made["id"], made["iri"], "", "", collection, {})


def restored(person, workspace, archive_url):
    address = f"/api/vault/objects/{archive_url.rpartition('/')[2]}/restore"
    return ok(person.post(address, json={"workspace": workspace, "name": unique("back")}), 201).json()


@pytest.mark.parametrize("seed", range(4))
def test_a_random_collection_comes_back_the_same(seed, user, workspace):
    chance, collection = random.Random(seed), new_collection(user, workspace, {"anchor.txt": b"1"})
    fill(user, collection, tree := random_tree(chance), chance)
    before = state(user, collection)

    back = restored(user, workspace, archived(user, ask(user, published(user, collection)))["archiveUrl"])

    assert before.keys() == {"anchor.txt", *tree}
    assert (state(user, back["iri"]), back["notes"]) == (before, [])
    assert "All of it." in user.get("/api/metadata/", params={"subject": back["iri"]}).text


def test_an_import_brings_folders_and_descriptions_too(user, workspace):
    chance, collection = random.Random(7), new_collection(user, workspace, {"anchor.txt": b"1"})
    fill(user, collection, {"raw": None, "raw/empty": None, "raw/a.csv": b"1", "none yet": None}, chance)
    request = {"url": published(user, collection).iri, "workspace": workspace, "name": (name := unique("copy"))}

    started = ok(user.post("/api/imports", json=request)).json()

    wait_for(lambda: user.get(f"/api/imports/{started['id']}").json()["status"] == "succeeded")
    copy = state(user, f"{collection.rpartition('/')[0]}/{name}")
    assert {path: each for path, each in copy.items() if not path.startswith("provenance")} == state(user, collection)


def test_what_the_publication_keeps_private_is_in_no_file_of_the_bag(hub, user, workspace, tmp_path):
    collection = new_collection(user, workspace, {"a.csv": b"1"})
    said = f'<{collection}/a.csv> {COMMENT} "In kelvin."; <https://example.org/diagnosis> "a private matter" .'
    ok(user.patch("/api/metadata/", content=said, headers={"Content-Type": "text/turtle"}))

    files = stored_files(hub.anonymous, archived(user, ask(user, published(user, collection)))["archiveUrl"], tmp_path)

    assert b"In kelvin." in files["metadata/sources/contents.ttl"]
    assert not any(b"private matter" in content for content in files.values())
    assert premis.files(files["metadata/premis.xml"])["data/a.csv"]["formatRegistryKey"] == "x-fmt/18"
    assert premis.events(files["metadata/premis.xml"])[0][0] == "capture"
