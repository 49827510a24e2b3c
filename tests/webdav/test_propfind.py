import re

import pytest

from tests.support.files import ALLPROP, below, mkcol, properties, propfind, put
from tests.support.hubs import ok
from tests.webdav.support import AWKWARD_NAMES, lock, path_of

PROPPATCH = '<propertyupdate xmlns="DAV:"><set><prop>{}</prop></set></propertyupdate>'


def test_scripts_can_match_the_answer_as_text(user, collection):
    put(user, f"{collection}/a (1).txt", b"abc")

    text = ok(user.request("PROPFIND", collection, content=ALLPROP), 207).text

    assert '<d:multistatus xmlns:d="DAV:" xmlns:ns1="https://fairspace.nl/ontology#">' in text
    base = f"/api/webdav{path_of(collection)}/"
    assert re.findall("<d:href>(.*?)</d:href>", text) == [base, f"{base}a%20%281%29.txt"]
    assert f"<ns1:iri>{collection}/a%20(1).txt</ns1:iri>" in text
    assert "<d:iscollection>TRUE</d:iscollection>" in text
    assert re.search(r"<d:creationdate>\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ</d:creationdate>", text)
    assert "dateDeleted" not in text


def test_item_is_described_alike_alone_and_in_a_listing(user, collection):
    for name in AWKWARD_NAMES:
        put(user, below(collection, name), name.encode(), 'text/plain; note="<&>"')
    mkcol(user, f"{collection}/directory")
    lock(user, f"{collection}/locked", Timeout="Second-600")
    ok(user.request("PROPPATCH", f"{collection}/.DS_Store", content=PROPPATCH.format('<a xmlns="urn:x">{0}</a>')))

    listed = propfind(user, collection)[1:]

    assert [item["displayname"] for item in listed] == sorted([*AWKWARD_NAMES, "directory", "locked"])
    for item in listed:
        alone = properties(user, item["iri"])
        assert bool(item.pop("lockdiscovery")) == bool(alone.pop("lockdiscovery")) == (item["name"] == "locked")
        assert item == alone


def test_named_properties_and_those_that_are_missing(user, collection):
    put(user, f"{collection}/a", b"abc")
    body = '<propfind xmlns="DAV:"><prop><getcontentlength/><other xmlns="urn:x?a&amp;b"/></prop></propfind>'

    answer = user.request("PROPFIND", collection, content=body)

    assert [item.get("getcontentlength") for item in propfind(user, collection, body=body)] == [None, "3"]
    assert answer.text.count("404 Not Found") == 2
    assert properties(user, f"{collection}/a", body="<propfind><propname/></propfind>")["getcontentlength"] == ""
    assert properties(user, f"{collection}/a", body="<propfind><prop><name/></prop></propfind>")["name"] == "a"


def test_depth(user, collection):
    put(user, f"{collection}/a/b")

    assert user.request("PROPFIND", collection).text.count("<d:response>") == 2
    assert "propfind-finite-depth" in ok(user.request("PROPFIND", collection, headers={"Depth": "infinity"}), 403).text
    ok(user.request("PROPFIND", collection, headers={"Depth": "2"}), 400)


@pytest.mark.parametrize(
    "body", ["<propfind", "<other/>", "<propfind/>", '<!DOCTYPE a [<!ENTITY b "c">]><propfind><allprop/></propfind>']
)
def test_bad_body_is_refused(user, collection, body):
    ok(user.request("PROPFIND", collection, content=body), 400)


def test_oversized_body_is_refused(user, collection):
    ok(user.request("PROPFIND", collection, content=b" " * 2**21), 413)
    ok(user.request("PROPFIND", collection, content=iter([b" " * 2**20] * 2)), 413)


def test_own_properties_cannot_be_patched_and_fail_the_rest(user, collection):
    body = PROPPATCH.format('<status xmlns="https://fairspace.nl/ontology#">ReadOnly</status><a xmlns="urn:x">1</a>')

    answer = ok(user.request("PROPPATCH", collection, content=body), 207)

    assert "403 Forbidden" in answer.text and "424 Failed Dependency" in answer.text
    assert properties(user, collection)["status"] == "Active"
    assert "a" not in properties(user, collection)


def test_client_properties_are_bounded(user, collection):
    for name, status in (("a", 207), ("b", 507)):
        body = PROPPATCH.format(f'<{name} xmlns="urn:x">{"x" * 40_000}</{name}>')
        ok(user.request("PROPPATCH", collection, content=body), status)
