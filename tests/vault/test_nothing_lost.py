"""Adding to a deposit never replaces what it holds, and what the vault had to change is said."""

import base64
import hashlib
import io
import json
import zipfile
from urllib.parse import quote

import pytest

from tests.support.files import below, names
from tests.support.hubs import ok, unique
from tests.support.packing import tarred, zipped
from tests.support.preserving import payload, stored_files


@pytest.fixture
def stored(user, tmp_path):
    return lambda links: stored_files(user, links["alternate"], tmp_path / unique("bag"))


def originals(files):
    return json.loads(files["metadata/sources/original-names.json"])


def test_like_named_files_of_two_zips_are_both_kept(user, deposit, stored):
    links = deposit(user, zipped({"a.csv": b"1", "d/": b""}), kind="SimpleZip", name="part.zip", in_progress="true")

    deposit(user, zipped({"a.csv": b"2", "A.CSV": b"3"}), links["add"], kind="SimpleZip", name="part.zip")

    assert payload(files := stored(links)) == {"a.csv": b"1", "a-2.csv": b"2", "A-3.CSV": b"3"}
    assert originals(files) == {"data/a-2.csv": "a.csv", "data/A-3.CSV": "A.CSV"}
    assert json.loads(files["metadata/sources/empty-folders.json"]) == ["d"]
    assert "a.csv as a-2.csv" in user.get(links["statement"]).text


@pytest.mark.parametrize("in_progress", ["true", "false"])
def test_each_added_file_keeps_its_bytes_its_address_and_its_name(in_progress, user, deposit, send, stored):
    sent = ["2021/t.csv", "2022/t.csv", "5%.csv", "5_.csv", "t.csv", "t.csv"]
    links = deposit(user, b"first", kind="Binary", name="first", in_progress=in_progress)
    answers = [send(user, bytes([n]), links["edit-media"], kind="Binary", name=quote(x)) for n, x in enumerate(sent)]
    ok(user.post(links["add"], headers={"In-Progress": "false"}))

    assert [user.get(each.headers["Location"]).content for each in answers] == [bytes([n]) for n in range(len(sent))]
    ok(send(user, b"new", answers[2].headers["Location"], "PUT", kind="Binary"), 204)
    files = stored(links)
    by_name = sorted((originals(files).get(f"data/{path}", path), content) for path, content in payload(files).items())
    assert by_name == sorted(
        [("first", b"first"), *((x, b"new" if n == 2 else bytes([n])) for n, x in enumerate(sent))]
    )


def test_two_bags_with_one_folder_name_stay_apart(user, deposit, zipped_bag, stored):
    bag = zipped_bag({"a": b"1"})
    links = deposit(user, bag, in_progress="true")

    deposit(user, bag, links["add"])

    assert sum(path.endswith("/bagit.txt") for path in payload(stored(links))) == 2


def test_a_tar_gz_bag_comes_back_with_its_empty_folders(user, workspace, deposit, zipped_bag):
    with zipfile.ZipFile(io.BytesIO(zipped_bag({"a": b"1"}))) as bag:
        members = {f"bag/{name.partition('/')[2]}": bag.read(name) for name in bag.namelist()}
    links = deposit(user, tarred(members | {"bag/data/to do/": b""}, "gz"), name="bag.tar.gz")

    made = ok(
        user.post(f"/api/vault/objects/{links['id']}/restore", json={"workspace": workspace, "name": unique("c")})
    )

    assert (names(user, made.json()["iri"]), made.json()["notes"]) == (["a", "to do"], [])
    assert ok(user.get(below(made.json()["iri"], "a"))).content == b"1"
    download = zipfile.ZipFile(io.BytesIO(user.get(f"{links['alternate']}/bag.zip").content))
    assert f"{links['id']}-v1/data/to do/" in download.namelist()


@pytest.mark.parametrize("header", ["content_digest", "repr_digest", "digest"])
def test_every_checksum_of_an_upload_is_checked(header, user, send):
    stated = {header: f"sha-512=:{base64.b64encode(hashlib.sha512(b'right').digest()).decode()}:"}

    assert [send(user, each, kind="Binary", **stated).status_code for each in (b"wrong", b"right")] == [412, 201]
