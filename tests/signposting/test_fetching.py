import base64
import gzip
import hashlib
import json

import pytest

from connectors import formats
from connectors.dataset import Agent, Dataset, Distribution, Identifier, Text
from connectors.errors import RemoteError, RemoteUnavailable
from connectors.signposting.description import describe
from connectors.signposting.discovery import discover
from connectors.signposting.fetching import fetch_dataset, fetch_described
from connectors.signposting.hosts import Hosts
from connectors.signposting.items import CutShort
from connectors.signposting.visit import Visit
from tests.support.loopback import Reply
from tests.support.repositories import CC_BY, FILES, datacite_json, repository

HTML = {"Content-Type": "text/html"}


def contents(fetched):
    return {each.name: each.path.read_bytes() for each in fetched.files}


def fetch(visit, folder):
    signposts = discover(visit)
    return fetch_described(visit, signposts, describe(visit, signposts), folder, lambda *_: None)


def test_files_keep_their_folders_and_the_sources_are_kept(source, outbound, tmp_path):
    files = {"raw/é 1.csv": b"1", "raw/deep/empty": b"", "50%.txt": b"half"}
    fetched = fetch_dataset(outbound, source.add(files).url, tmp_path)

    assert contents(fetched) == files
    assert (fetched.dataset.title, fetched.dataset.doi) == ("Tide counts", "10.5072/tides")
    assert [each.name for each in fetched.sources] == ["linkset.json", "datacite.json"]


def test_header_html_and_link_set_are_merged(source, outbound, tmp_path):
    page = source.add({"a": b"a", "b": b"b", "c": b"c"})
    del page.links["item"][1:]
    other = f'<{page.url}/no>; rel=item; anchor="https://example.org/other"'
    links = [f"<{page.url}/links>; rel=linkset", f"<{page.file_url('a')}>; rel=item, {other}, <files/b>; rel=item"]
    html = f'<link rel="item" href="{page.file_url("c")}">'
    source.pages[page.path] = Reply(status=302, headers={"Location": f"{page.url}/"})
    source.pages[f"{page.path}/"] = Reply(html, headers=[*HTML.items(), *(("Link", each) for each in links)])

    assert [each.name for each in fetch_dataset(outbound, page.url, tmp_path).files] == ["a", "b", "c"]
    assert "HEAD" not in {each.method for each in source.requests}


def test_links_anchored_at_the_persistent_identifier_count(source, outbound, tmp_path):
    page = source.add()
    page.links["anchor"] = "https://doi.org/10.5072/tides"
    source.pages[page.path].headers["Link"] += ', <https://doi.org/10.5072/tides>; rel="cite-as"'
    assert contents(fetch_dataset(outbound, page.url, tmp_path)) == FILES


def test_text_link_set_stands_in_for_a_broken_json_one(source, outbound, tmp_path):
    page = source.add()
    source.pages[page.path].headers["Link"] += f', <{page.url}/text>; rel=linkset; type="application/linkset"'
    source.pages[f"{page.path}/links"] = Reply("{")
    source.pages[f"{page.path}/text"] = Reply(f'<{page.file_url("notes.txt")}>\n ; rel="item"\n ; anchor="{page.url}"')
    assert list(contents(fetch_dataset(outbound, page.url, tmp_path))) == ["notes.txt"]


@pytest.mark.parametrize("answer", [Reply(status=404), Reply("<html>Sign in</html>"), Reply('{"linkset": []}')])
def test_a_page_is_not_trusted_to_be_complete_when_its_link_set_fails(source, outbound, tmp_path, answer):
    page = source.add()
    source.pages[page.path].headers["Link"] += f", <{page.file_url('notes.txt')}>; rel=item"
    source.pages[f"{page.path}/links"] = answer
    with pytest.raises(RemoteError, match="/links"):
        fetch_dataset(outbound, page.url, tmp_path)


def test_very_long_link_header(source, outbound):
    page = source.add({})
    links = ", ".join(f'<{page.url}/bitstreams/{n}/download>; rel="item"; type="text/csv"' for n in range(3000))
    source.pages[page.path] = Reply(headers={"Link": links})
    assert len(discover(Visit(outbound, page.url)).all("item")) == 3000


def test_no_items_is_refused_with_the_reason(source, outbound, tmp_path):
    with pytest.raises(RemoteError, match="lists no files"):
        fetch_dataset(outbound, source.add({}).url, tmp_path)


@pytest.mark.parametrize(
    "name", ["datacite", "datacite-json", "schema-org", "dcat", "dcat-jsonld", "csl-json", "bibtex"]
)
def test_each_describedby_format_is_asked_for_by_its_type(source, outbound, name):
    dataset = Dataset([Identifier("10.5072/x", "DOI")], titles=[Text("Tides")], creators=[Agent("Researcher, Example")])
    dataset.year, media_type, page = 2024, formats.FORMATS[name].media_type, source.add()
    document = Reply(formats.write(dataset, name))
    source.pages[f"{page.path}/meta"] = lambda got: (
        document if got.headers["Accept"] == media_type else Reply(status=406)
    )
    page.links["describedby"][0]["type"] = media_type.replace("ld+json", "json+ld")
    page.links["license"] = {"href": CC_BY}
    visit = Visit(outbound, page.url)

    read = describe(visit, discover(visit)).dataset

    assert (read.title, read.doi, read.year, read.licenses[0].uri) == ("Tides", "10.5072/x", 2024, CC_BY)
    assert "Researcher" in read.creators[0].name


def test_best_description_wins_and_the_others_fill_gaps(source, outbound, tmp_path):
    page = source.add()
    source.pages[f"{page.path}/meta"] = Reply(json.dumps(datacite_json() | {"descriptions": []}))
    source.pages[f"{page.path}/bib"] = Reply("@misc{x, title={Worse}, abstract={From BibTeX}}")
    source.pages[f"{page.path}/odd"] = Reply("?")
    page.links["describedby"][:0] = [
        {"href": f"{page.url}/{name}", "type": kind}
        for name, kind in [("bib", "application/x-bibtex"), ("odd", "text/x-odd"), ("gone", "text/turtle")]
    ]
    fetched = fetch_dataset(outbound, page.url, tmp_path)

    assert (fetched.dataset.title, fetched.dataset.description) == ("Tide counts", "From BibTeX")
    assert (len(fetched.sources), len(fetched.notes)) == (4, 2)


def test_an_outage_of_the_only_description_is_waited_out(source, outbound, tmp_path):
    page = source.add()
    source.pages[f"{page.path}/meta"] = Reply(status=503)
    with pytest.raises(RemoteUnavailable):
        fetch_dataset(outbound, page.url, tmp_path)


def test_file_and_metadata_hosts_are_allowed_apart_and_get_no_credentials(source, outbound, tmp_path):
    with repository() as other:
        page, home, away = source.add(), [source.url[7:]], [other.url[7:]]
        page.links |= {key: value for key, value in other.add().links.items() if key != "anchor"}

        def visit(**hosts):
            return Visit(outbound, page.url, Hosts(home, **hosts), credentials=lambda: {"Authorization": "Bearer x"})

        with pytest.raises(RemoteError, match="not on an allowed host"):
            fetch(visit(metadata=away), tmp_path)
        assert len(other.requests) == 1
        fetched = fetch(visit(files=away), tmp_path)

        assert (contents(fetched), fetched.dataset.title) == (FILES, None)
        assert source.requests[-1].headers["Authorization"] == "Bearer x"
        assert not any("Authorization" in each.headers for each in other.requests)


@pytest.mark.parametrize(
    ("answer", "error", "words"),
    [
        (Reply(status=404), RemoteError, "404"),
        (Reply(status=202), RemoteError, "202"),
        (Reply("<form>", headers=HTML), RemoteError, "login page"),
        (Reply("\n<!DOCTYPE html><form>"), RemoteError, "login page"),
        (Reply("site", headers={"Content-Length": "15"}), CutShort, "cut short"),
        (
            Reply("x", headers={"Repr-Digest": f"sha-256=:{base64.b64encode(bytes(32)).decode()}:"}),
            RemoteError,
            "checksum",
        ),
    ],
)
def test_a_file_that_is_not_the_file_fails_the_whole(source, outbound, tmp_path, answer, error, words):
    page = source.add()
    source.pages[page.file_path("counts.csv")] = answer
    with pytest.raises(error, match=words):
        fetch_dataset(outbound, page.url, tmp_path)
    assert not list(tmp_path.rglob("*.part"))


def test_stated_checksums_are_held_against_the_files(source, outbound, tmp_path):
    page, saved_page = source.add({"saved.txt": b"<html>saved</html>"}), b"<html>saved</html>"
    stated = Distribution(download_url=page.file_url("saved.txt"), sha256=hashlib.sha256(saved_page).hexdigest())
    source.pages[f"{page.path}/meta"] = Reply(
        formats.write(Dataset(titles=[Text("T")], distributions=[stated]), "dcat")
    )
    assert contents(fetch_dataset(outbound, page.url, tmp_path / "1")) == {"saved.txt": saved_page}

    source.pages[page.file_path("saved.txt")] = Reply("other")
    with pytest.raises(RemoteError, match="checksum"):
        fetch_dataset(outbound, page.url, tmp_path / "2")


def test_transfer_compression_is_undone_and_a_files_own_is_not(source, outbound, tmp_path):
    packed = gzip.compress(b"1")
    page = source.add({"a.csv": b"", "a.csv.gz": b""})
    for name in ("a.csv", "a.csv.gz"):
        source.pages[page.file_path(name)] = Reply(packed, headers={"Content-Encoding": "gzip"})
    assert contents(fetch_dataset(outbound, page.url, tmp_path)) == {"a.csv": b"1", "a.csv.gz": packed}


def test_a_second_fetch_keeps_what_is_intact(source, outbound, tmp_path):
    page = source.add()
    fetch_dataset(outbound, page.url, tmp_path).files[0].path.write_bytes(b"damaged")

    assert contents(fetch_dataset(outbound, page.url, tmp_path)) == FILES
    assert [source.asked(page.file_path(name)) for name in FILES] == [2, 1]


@pytest.mark.parametrize(("limit", "words"), [({"max_files": 1}, "2 files"), ({"max_bytes": 20}, "limit of 20")])
def test_limits(source, outbound, tmp_path, limit, words):
    with pytest.raises(RemoteError, match=words):
        fetch(Visit(outbound, source.add().url, **limit), tmp_path)
