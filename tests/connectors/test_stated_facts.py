"""A download is held against everything that its repository says of it."""

import base64
import gzip
import hashlib

import pytest

from connectors.errors import RemoteError, RemoteUnavailable
from connectors.signposting.fetching import fetch_dataset
from connectors.signposting.naming import file_name
from tests.support.loopback import Reply
from tests.support.repositories import repository
from tests.support.services import dataverse, invenio
from tests.support.services.dataverse import DataFile

TRUE, ALTERED = b"depth,salt\n1,31\n", b"depth,salt\n1,37\n"
TABLE = b"depth\tsalt\n1\t31\n"


@pytest.fixture
def source():
    with repository() as running:
        yield running


@pytest.fixture
def fetch(outbound, tmp_path):
    def fetched(url):
        return {each.name: each.path.read_bytes() for each in fetch_dataset(outbound, url, tmp_path).files}

    return fetched


def encoded(algorithm, content=TRUE):
    return base64.b64encode(hashlib.new(algorithm, content).digest()).decode()


@pytest.mark.parametrize(
    "headers",
    [
        {"Content-MD5": hashlib.md5(TRUE).hexdigest()},
        {"Content-MD5": encoded("md5")},
        {"Repr-Digest": f"sha-512=:{encoded('sha512')}:"},
        {"Content-Digest": f"crc32c=:AAAAAA==:, sha-256=:{encoded('sha256')}:"},
        {"Digest": f"SHA={encoded('sha1')}"},
        {"x-goog-hash": f"crc32c=AAAAAA==, md5={encoded('md5')}"},
    ],
)
def test_a_checksum_in_a_header_is_checked(headers, source, fetch):
    page = source.add({"a.csv": b""})
    source.pages[page.file_path("a.csv")] = Reply(ALTERED, headers=headers)
    with pytest.raises(RemoteError, match="does not have the size or checksum"):
        fetch(page.url)

    source.pages[page.file_path("a.csv")] = Reply(TRUE, headers=headers)
    assert fetch(page.url) == {"a.csv": TRUE}


@pytest.mark.parametrize("is_of_encoded", [True, False])
def test_a_checksum_of_an_encoded_answer_may_be_of_either_form(is_of_encoded, source, fetch):
    page, packed = source.add({"a.csv": b""}), gzip.compress(TRUE)
    headers = {"Content-Encoding": "gzip", "Content-MD5": encoded("md5", packed if is_of_encoded else TRUE)}
    source.pages[page.file_path("a.csv")] = Reply(gzip.compress(ALTERED), headers=headers)
    with pytest.raises(RemoteError, match="Its md5 is not"):
        fetch(page.url)

    source.pages[page.file_path("a.csv")] = Reply(packed, headers=headers)
    assert fetch(page.url) == {"a.csv": TRUE}


@pytest.mark.parametrize("algorithm", ["md5", "sha1", "sha512"])
def test_a_checksum_in_dcat_is_checked_also_on_what_was_fetched_before(algorithm, source, fetch):
    page = source.add({"a.csv": ALTERED})
    fetch(page.url)
    page.links["describedby"] = [{"href": f"{page.url}/dcat", "type": "text/turtle"}]
    source.pages[f"{page.path}/dcat"] = Reply(
        f"""PREFIX d: <http://www.w3.org/ns/dcat#> PREFIX s: <http://spdx.org/rdf/terms#>
        <{page.url}> a d:Dataset; <http://purl.org/dc/terms/title> "Salt"; d:distribution <#file> .
        <#file> d:downloadURL <{page.file_url("a.csv")}>; s:checksum <#sum> .
        <#sum> s:algorithm s:checksumAlgorithm_{algorithm};
            s:checksumValue "{hashlib.new(algorithm, TRUE).hexdigest()}" ."""
    )
    with pytest.raises(RemoteError, match=f"Its {algorithm} is not"):
        fetch(page.url)

    source.pages[page.file_path("a.csv")] = Reply(TRUE)
    assert fetch(page.url) == {"a.csv": TRUE}


@pytest.mark.parametrize("behind_s3", [False, True])
def test_invenios_md5_is_checked(behind_s3, source, fetch):
    files = {"casts/first cast.csv": TRUE}
    with pytest.raises(RemoteError, match="Its md5 is not"):
        fetch(invenio.add_record(source, files, sent=dict.fromkeys(files, ALTERED), behind_s3=behind_s3))

    assert fetch(invenio.add_record(source, files, behind_s3=behind_s3)) == files


@pytest.mark.parametrize(("file_pids", "algorithm"), [(False, "MD5"), (True, "SHA-1")])
def test_a_dataverse_dataset_comes_with_its_folders_tables_and_originals(file_pids, algorithm, source, fetch):
    files = [DataFile("salt.csv", TRUE, "casts", TABLE), DataFile("log.txt", b"1", "a/b"), DataFile("log.txt", b"2")]

    fetched = fetch(dataverse.add_dataset(source, files, file_pids=file_pids, algorithm=algorithm))

    assert fetched == {"casts/salt.csv": TRUE, "casts/salt.tab": TABLE, "a/b/log.txt": b"1", "log.txt": b"2"}


def test_dataverses_own_export_is_not_reported_as_unused(source, outbound, tmp_path):
    page = dataverse.add_dataset(source, [DataFile("log.txt", b"1", "a")])

    assert fetch_dataset(outbound, page, tmp_path).notes == []


@pytest.mark.parametrize("change", [{"content": ALTERED}, {"table": TABLE + b"2\t30\n"}])
def test_a_dataverse_file_that_is_not_as_listed_is_refused(change, source, fetch):
    page = dataverse.add_dataset(source, [file := DataFile("salt.csv", TRUE, table=TABLE)], file_pids=True)
    vars(file).update(change)

    with pytest.raises(RemoteError, match="does not have the size or checksum"):
        fetch(page)


def test_without_dataverses_own_export_an_outage_is_waited_out_and_a_gap_is_named(source, outbound, tmp_path):
    page = dataverse.add_dataset(source, [DataFile("salt.csv", TRUE, table=TABLE)])
    export, status = source.pages["/api/datasets/export"], 503
    source.pages["/api/datasets/export"] = lambda x: (
        export(x) if "schema" in x.query["exporter"] else Reply(status=status)
    )
    with pytest.raises(RemoteUnavailable):
        fetch_dataset(outbound, page, tmp_path)

    status = 404
    fetched = fetch_dataset(outbound, page, tmp_path)

    assert [each.name for each in fetched.files] == ["salt.tab"]
    assert ["no folders" in fetched.remarks[0], "derived from an upload" in fetched.remarks[1]] == [True, True]


@pytest.mark.parametrize(
    ("word", "name"),
    [
        ("=?UTF-8?Q?R=C3=A9colte=5F2.csv?=", "Récolte_2.csv"),
        ("=?UTF-8?B?YcO/w78/LnR4dA==?=", "aÿÿ?.txt"),
        ("=?ISO-8859-1?q?s=F8?= =?ISO-8859-1?q?_1.txt?=", "sø 1.txt"),
        ("=?nonsense?Q?a?=", "=?nonsense?Q?a?="),
    ],
)
def test_a_name_in_encoded_words_is_decoded(word, name):
    assert file_name("https://a.example/1", "https://a.example/content", f'attachment;filename="{word}"') == name
