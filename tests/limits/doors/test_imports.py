"""The limits of imports, and of following Signposting, which the archival bot does with the same code."""

import json
import threading
from itertools import pairwise

import pytest

from tests.limits.edges import Edges, Outcome, check, padded
from tests.limits.lowered import DESCRIPTION_BYTES, IMPORTED_BYTES, IMPORTED_FILES, LINK_SET_BYTES
from tests.support.hubs import ok, unique, wait_for
from tests.support.loopback import Reply
from tests.support.repositories import datacite_json

edges = Edges()


def begin(at, url):
    return at.me.post("/api/imports/", json={"url": url, "workspace": at.workspace, "name": unique("data")})


def ended(at, begun):
    url = f"/api/imports/{ok(begun, 202).json()['id']}"
    done = wait_for(lambda: (now := ok(at.me.get(url)).json())["dateFinished"] and now, "the import to end")
    return Outcome(done["status"] == "succeeded", str(done))


@edges.at("Imports", "A dataset", IMPORTED_BYTES, None, "larger than the limit")
def bytes_of_a_dataset(at, size):
    return ended(at, begin(at, at.stranger.add({"a": b"a", "b": bytes(size - 1)}).url))


@edges.at("Imports", "A dataset", IMPORTED_FILES, None, "at most")
def files_of_a_dataset(at, count):
    return ended(at, begin(at, at.stranger.add({f"{n}.txt": b"x" for n in range(count)}).url))


@edges.tries("Imports", "Imports of one user", 10)
def test_imports_of_one_user_at_once(at):
    counted = threading.Event()
    at.stranger.pages["/slow"] = lambda _: counted.wait() and Reply(status=404)
    try:
        *begun, refused = [begin(at, f"{at.stranger.url}/slow") for _ in range(10 + 1)]
    finally:
        counted.set()
    ok(refused, 409)
    assert not any(ended(at, each).is_success for each in begun)
    assert ended(at, begin(at, at.stranger.add().url)).is_success


def preview(at, url):
    return at.me.post("/api/imports/preview", json={"url": url})


@edges.at("Signposting", "Link sets", 20, 502, "link sets")
def link_sets(at, count):
    page = at.stranger.add()
    links = [("Link", f'<{page.url}/links?n={n}>; rel="linkset"') for n in range(count)]
    at.stranger.pages[page.path] = Reply(headers=links)
    return preview(at, page.url)


@edges.at("Signposting", "Link sets", LINK_SET_BYTES, 502, "larger than the limit")
def link_set(at, size):
    page = at.stranger.add()
    at.stranger.pages[f"{page.path}/links"] = Reply(padded(json.dumps({"linkset": [page.links]}), size))
    return preview(at, page.url)


def described_by(at, *documents):
    """It succeeds if the last of the documents is used."""
    page = at.stranger.add()
    page.links["describedby"] = [{"href": f"{page.url}/meta{n}"} for n in range(len(documents))]
    at.stranger.pages.update({f"{page.path}/meta{n}": Reply(each) for n, each in enumerate(documents)})
    shown = ok(preview(at, page.url))
    return Outcome(shown.json()["name"] == "Tide counts", shown.text)


@edges.at("Signposting", "Metadata documents", 30, None)
def metadata_documents(at, count):
    return described_by(at, *[""] * (count - 1), json.dumps(datacite_json()))


@edges.at("Signposting", "Metadata documents", DESCRIPTION_BYTES, None, "larger than the limit")
def metadata_document(at, size):
    return described_by(at, padded(json.dumps(datacite_json()), size))


@edges.at("Metadata files", "Nesting", 64, None, "nested more than")
def nesting_of_a_metadata_file(at, depth):
    return described_by(at, json.dumps(datacite_json() | json.loads('{"a":' * depth + "1" + "}" * depth)))


@edges.at("Calls out", "Redirects", 10, 502, "redirects more than")
def redirects(at, count):
    page = at.stranger.add()
    hops = [page.path, *(f"{page.path}/hop{n}" for n in range(count))]
    at.stranger.pages[hops[-1]] = at.stranger.pages[page.path]
    at.stranger.pages.update({here: Reply(status=302, headers={"Location": to}) for here, to in pairwise(hops)})
    return preview(at, page.url)


@pytest.mark.parametrize("edge", edges)
def test_at_the_limit_and_one_past_it(at, edge):
    check(edge, at)
