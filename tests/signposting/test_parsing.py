import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from connectors.errors import FormatError
from connectors.signposting import parsing
from connectors.signposting.hosts import host_pattern, is_on
from connectors.signposting.naming import file_name
from tests.support.outside import sample

BASE = "https://repo.example.org/records/1"


def pairs(links):
    return [(link.rel, link.href) for link in links]


def test_header_survives_a_link_without_brackets_and_one_beyond_repair():
    header = (
        '<files/a,b.csv>;rel="item";type=text/csv; title="a, \\"b\\"", https://example.org/cc0;rel="license", '
        'nonsense; x="1,2", <meta> ; REL="describedby alternate"; type="application/json+ld"'
    )
    item, licence, described, alternate = parsing.in_header(header, BASE)

    assert item == ("item", "https://repo.example.org/records/files/a,b.csv", "text/csv", 'a, "b"', None)
    assert licence.href == "https://example.org/cc0"
    assert (described.media_type, alternate.rel) == ("application/ld+json", "alternate")


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("a b.csv", "a%20b.csv"),
        ("a%20b.csv", "a%20b.csv"),
        ("é 50%.csv", "%C3%A9%2050%25.csv"),
        ("run #2.csv", "run%20%232.csv"),
    ],
)
def test_file_names_are_quoted_exactly_once(written, meant):
    document = json.dumps({"linkset": [{"item": [{"href": f"{BASE}/{written}"}]}]}).encode()
    assert pairs(parsing.in_link_set(document, BASE)) == [("item", f"{BASE}/{meant}")]


@pytest.mark.parametrize(
    "wrap",
    [
        lambda contexts: {"status": "OK", "data": {"linkset": contexts}},
        lambda contexts: {"linkset": contexts, "uniqueType": "linkset"},
        lambda contexts: {"linkset": contexts[0]},
    ],
    ids=["dataverse", "dspace", "no array"],
)
def test_link_set_quirks(wrap):
    context = {"anchor": BASE, "license": {"href": "/cc0"}, "author": {}, "item": [{}, 7, {"href": "/f", "type": 1}]}
    links = parsing.in_link_set(b"\xef\xbb\xbf" + json.dumps(wrap([context])).encode(), BASE)
    assert pairs(links) == [("license", "https://repo.example.org/cc0"), ("item", "https://repo.example.org/f")]


@pytest.mark.parametrize(
    ("name", "items", "licences"),
    [
        ("27-http-linkset-json-only.json", 1, 0),
        ("28-http-linkset-txt-only.txt", 1, 0),
        ("b2share-production-2023.json", 0, 0),
        ("b2share-shape-1.json", 3, 1),
        ("signposting-level2.json", 3, 1),
    ],
)
def test_recorded_link_sets(name, items, licences):
    rels = [link.rel for link in parsing.in_link_set(sample(f"preservation/linksets/{name}").read_bytes(), BASE)]
    assert (rels.count("item"), rels.count("license"), rels.count("cite-as")) == (items, licences, 1)


@pytest.mark.parametrize("document", [b"{", b"{}", b"[]", b'{"linkset": 3}', b'{"linkset":[' + b"[" * 100_000])
def test_broken_link_set_is_refused(document):
    with pytest.raises(FormatError):
        list(parsing.in_link_set(document, BASE))


def test_html_links_follow_the_base_element():
    page = '<base href="/x/"><LINK REL="Item" href="é.csv"><link rel=item><a rel="item" href="no">'.encode()
    assert pairs(parsing.in_html(page, BASE)) == [("item", "https://repo.example.org/x/%C3%A9.csv")]


@given(st.text(alphabet='<>;,="\\ :/[]htprelim\0é', max_size=60))
def test_any_text_is_read_without_an_error(text):
    found = [*parsing.in_header(f"<{text}>; rel=item, {text}", BASE), *parsing.in_html(text.encode(), BASE)]
    assert all(link.href.isascii() for link in found)


@pytest.mark.parametrize(
    ("url", "disposition", "title", "name"),
    [
        ("/files/raw/a%20b.csv", None, "raw/a b.csv", "raw/a b.csv"),
        ("/files/a.csv", None, "The first table", "a.csv"),
        ("/api/access/datafile/17", 'attachment; filename="tides.tab"', None, "tides.tab"),
        ("/datafile/17", "attachment; filename=e.csv; filename*=UTF-8''%C3%A9.csv", None, "é.csv"),
        ("/datafile/17", 'attachment; filename="..\\\\..\\\\x.txt"', None, "x.txt"),
        ("/datafile/17", 'attachment; filename="x.txt"', "../../etc/x.txt", "etc/x.txt"),
        ("/files/a.csv/content", None, None, "a.csv"),
        ("/", None, None, "file"),
        ("/datasets/1/files/raw/files/a%2520b.csv", 'inline; filename="a%20b.csv"', None, "raw/files/a%20b.csv"),
        ("/datasets/1/files/raw/content", "inline; filename=content", None, "raw/content"),
        ("/api/records/1/files/raw/a.csv/content", None, None, "raw/a.csv"),
    ],
)
def test_file_names(url, disposition, title, name):
    assert file_name(BASE, f"https://repo.example.org{url}", disposition, title) == name


@pytest.mark.parametrize(
    ("pattern", "url", "allowed"),
    [
        ("Example.org", "https://example.org:8443/a", True),
        ("https://example.org/records/", "http://EXAMPLE.org./a", True),
        ("example.org:443", "https://example.org/a", True),
        ("example.org:443", "http://example.org/a", False),
        ("example.org", "https://files.example.org/", False),
        ("*.example.org", "https://files.example.org/", True),
        ("*.example.org", "https://badexample.org/", False),
        ("example.org", "https://example.org@example.net/", False),
        ("*", "ftp://example.org/", False),
        ("*", "https://example.net/", True),
        ("::1", "http://[::1]:8080/", True),
    ],
)
def test_host_patterns(pattern, url, allowed):
    assert is_on(url, [host_pattern(pattern)]) is allowed


@pytest.mark.parametrize("text", ["", "a b", "*example.org", "example.org:port", "a.*.org"])
def test_what_is_no_host_is_refused(text):
    with pytest.raises(FormatError):
        host_pattern(text)


def test_a_large_context_is_read_like_a_small_one():
    items = [{"href": f"https://example.org/files/{number}"} for number in range(500)]
    context = {"anchor": "https://example.org/1", "item": [*items, 7], "license": {"href": "https://example.org/l"}}
    document = json.dumps({"linkset": ["odd", context]}, indent=1).encode()

    found = list(parsing.in_link_set(document, "https://example.org/"))

    assert [link.href for link in found] == [*(each["href"] for each in items), "https://example.org/l"]
    assert {link.anchor for link in found} == {"https://example.org/1"}
