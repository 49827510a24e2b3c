"""A catalog with many datasets is streamed, and is the very document that would have been made in memory."""

import pytest

from app.fdp import large_documents
from connectors.rdf import SYNTAXES
from tests.support import fdp
from tests.support.hubs import ok
from tests.support.stepped import SteppedHub


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    opened = SteppedHub(tmp_path_factory.mktemp("large"))
    with opened.hub:
        yield opened


@pytest.fixture(scope="module")
def catalog(site):
    made = fdp.write(site.admin, "catalog", f"{site.url}/fdp")
    for number in range(5):
        fdp.write(site.admin, "dataset", made, f"Dataset {number}", publish=number > 0)
    return made


@pytest.fixture
def streamed(monkeypatch):
    """Call it, and more than two children are streamed, in pages that end in the middle of an id."""
    made, unabridged = [], large_documents.LargeDocuments.unabridged

    def begin():
        monkeypatch.setattr(large_documents, "MAX_IN_MEMORY", 2)
        monkeypatch.setattr(large_documents, "_PAGE_BYTES", 50)
        monkeypatch.setattr(large_documents.LargeDocuments, "unabridged", lambda *x: made.append(1) or unabridged(*x))
        return made

    return begin


@pytest.mark.parametrize("syntax", SYNTAXES)
@pytest.mark.parametrize("address", ["{catalog}", "{catalog}/expanded", "/fdp/page/catalog"])
def test_a_streamed_document_is_the_same_in_every_syntax(site, catalog, streamed, address, syntax):
    url, headers = address.format(catalog=catalog), {"Accept": syntax}
    whole = ok(site.admin.get(url, headers=headers))
    made = streamed()

    answer = ok(site.admin.get(url, headers=headers))

    assert made and set(fdp.parsed(answer)) == set(fdp.parsed(whole))
    assert len(answer.content) == int(answer.headers["content-length"]) == len(whole.content)
    assert answer.headers["content-type"] == whole.headers["content-type"]


def test_the_public_gets_no_draft_and_can_ask_whether_anything_has_changed(site, catalog, streamed):
    streamed()
    fdp.write(site.admin, "dataset", catalog, publish=False)
    first = ok(site.anonymous.get(catalog))
    tag = {"If-None-Match": first.headers["etag"]}

    assert len(fdp.children(site.anonymous, catalog)) == len(fdp.children(site.admin, catalog)) - 2 == 4
    assert ok(site.anonymous.get(catalog)).content == first.content
    assert ok(site.anonymous.head(catalog)).headers["content-length"] == str(len(first.content))
    ok(site.anonymous.get(catalog, headers=tag), 304)
    fdp.write(site.admin, "dataset", catalog)
    ok(site.anonymous.get(catalog, headers=tag), 200)


def test_the_answer_to_a_change_is_streamed_too(site, catalog, streamed):
    made, body = streamed(), fdp.document("catalog", f"{site.url}/fdp", "Renamed")

    answer = ok(site.admin.put(catalog, content=body, headers=fdp.TURTLE))

    assert made and all(str(each) in answer.text for each in fdp.children(site.admin, catalog))
