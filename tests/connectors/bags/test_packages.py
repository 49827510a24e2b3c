"""Bags and files as other people's tools pack them."""

import io
import random
import struct
import tarfile
import zipfile
import zlib
from pathlib import Path

import pytest
from lxml import etree

from connectors.bags import check_options, validate_bag
from connectors.bags.layouts.narcis import DISCIPLINES
from connectors.bags.packages import open_package
from connectors.bags.unpack import TooLarge
from connectors.errors import FormatError
from tests.support.bags import files_below, make_bag, unzip_bag
from tests.support.outside import sample
from tests.support.packing import tarred, zipped


@pytest.fixture
def members(tmp_path):
    def of_a_bag(files):
        folder = unzip_bag(make_bag(tmp_path / "bag.zip", files).path, tmp_path / "unpacked")
        return {f"bag/{path}": content for path, content in files_below(folder).items()}

    return of_a_bag


@pytest.fixture
def saved(tmp_path):
    def save(content):
        (tmp_path / "package").write_bytes(content)
        return tmp_path / "package"

    return save


@pytest.mark.parametrize(
    ("name", "code_page"),
    [("Ørsted São.csv", "cp850"), ("отчёт.txt", "cp866"), ("Łódź.txt", "cp852"), ("表.txt", "cp932")],
)
def test_the_manifest_tells_the_code_page_of_a_windows_zip(name, code_page, members, saved):
    packed = {path.replace("bag/", f"{name[:-4]}/", 1): content for path, content in members({name: b"1"}).items()}

    report = validate_bag(saved(zipped(packed, code_page=code_page)))

    assert (report.errors, report.warnings) == ([], [])


@pytest.mark.parametrize(("name", "code_page"), [("Größe.csv", "cp437"), ("Søren.csv", "cp850"), ("дата.csv", "cp866")])
def test_without_a_manifest_the_code_page_is_guessed_and_that_is_said(name, code_page, saved):
    with open_package(saved(zipped({name: b""}, code_page=code_page)), as_bag=False) as source:
        assert list(source.sizes) == [name]
        assert f"read as {code_page}" in source.notes[0]


@pytest.mark.parametrize(("is_current", "name"), [(True, "αβγ.csv"), (False, "___.csv")])
def test_the_unicode_path_field_counts_while_it_belongs_to_the_name(is_current, name, saved):
    member = zipfile.ZipInfo("___.csv")
    field = struct.pack("<BL", 1, zlib.crc32(b"___.csv" if is_current else b"old")) + "αβγ.csv".encode()
    member.extra = struct.pack("<HH", 0x7075, len(field)) + field

    with open_package(saved(zipped({member: b""})), as_bag=False) as source:
        assert list(source.sizes) == [name]


def test_deflate64_is_read_and_its_damage_is_named(members, saved):
    # Without matches of 258 bytes, a Deflate stream is one of Deflate64 too.
    content = " ".join(str(number * number) for number in range(3000)).encode()
    whole = zipped({"a.txt": content}, method=zipfile.ZIP_DEFLATED)
    whole = whole.replace(b"\x00\x00\x08\x00", b"\x00\x00\x09\x00")
    assert zipfile.ZipFile(io.BytesIO(whole)).getinfo("a.txt").compress_type == 9

    with open_package(saved(whole)) as source:
        assert source.read("a.txt", limit=10**6) == content
    with (
        open_package(saved(whole[:500] + bytes(9) + whole[509:])) as source,
        pytest.raises(FormatError, match="damaged"),
    ):
        source.read("a.txt", limit=10**6)


@pytest.mark.parametrize("pack", [zipped, tarred, lambda members: tarred(members, "gz")])
def test_what_finder_adds_is_left_out_unless_the_bag_lists_it(pack, members, saved):
    clutter = dict.fromkeys(
        [".DS_Store", "._bag", "bag/data/.DS_Store", "bag/._bagit.txt", "__MACOSX/bag/._data"], b"x"
    )
    path = saved(pack(members({"a": b"1", "own/Thumbs.db": b"2"}) | clutter | {"bag/data/empty/": b""}))

    report = validate_bag(path)

    assert (report.errors, len(report.warnings), "bag/data/.DS_Store" in report.warnings[0]) == ([], 1, True)
    with open_package(path) as source:
        assert (source.read("data/own/Thumbs.db", limit=9), source.empty_folders) == (b"2", ["data/empty"])


def test_a_file_beside_the_bag_and_a_bag_further_down_are_named(members, saved):
    bag = members({"a": b"1"})

    assert "holds README.txt beside the bag bag/" in validate_bag(saved(zipped(bag | {"README.txt": b""}))).errors[0]
    assert "further down, at bag:" in validate_bag(saved(zipped({f"x/{k}": v for k, v in bag.items()}))).errors[0]


def special(name, kind):
    member = tarfile.TarInfo(name)
    member.type, member.linkname = kind, "a"
    return member


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (tarred({"../a": b""}), "outside its folder"),
        (tarred({"/a": b""}), "outside its folder"),
        (tarred({"a": b"", "a/b": b""}), "both as a file and as a folder"),
        (tarred({special("l", tarfile.SYMTYPE): b""}), "is a link"),
        (tarred({special("p", tarfile.FIFOTYPE): b""}), "special file"),
        (tarred(dict.fromkeys("abc", b"")), "limit of 2 files"),
        (tarred({"a": bytes(2000)})[:1500], "not a readable tar"),
        (tarred({"a": b"1", "b": b"2"})[:1024], "cut short"),
        (tarred({"a": b"1"}, "gz")[:-9], "not a readable tar.gz"),
        (tarred({"n" * 2**21: b""}), "header is too large"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_tar_that_cannot_be_unpacked_safely_is_refused(content, message, saved):
    with pytest.raises(FormatError, match=message), open_package(saved(content), max_files=2):
        pass


def test_a_tar_gz_is_not_inflated_past_the_limit(saved):
    with (
        pytest.raises(TooLarge),
        open_package(saved(tarred({"a": bytes(3 * 2**20)}, "gz")), max_files=2, max_bytes=1000),
    ):
        pass


def test_a_file_that_a_tar_holds_under_two_names_is_read_under_both(saved):
    with open_package(saved(tarred({"a": b"1", special("b", tarfile.LNKTYPE): b""}))) as source:
        assert source.read("b", limit=1) == b"1"


def test_a_damaged_tar_gives_a_report_and_never_an_exception(members, saved):
    whole, chance = tarred(members({"é": b"1"})), random.Random(1)
    places = (chance.randrange(len(whole.rstrip(b"\0"))) for _ in range(150))

    verdicts = [
        validate_bag(saved(whole[:at] + bytes([chance.randrange(1, 256)]) + whole[at + 1 :])).ok for at in places
    ]

    assert verdicts.count(False) > 75


@pytest.mark.parametrize(
    ("options", "uri"),
    [
        ({}, "http://creativecommons.org/licenses/by/4.0"),
        ({"license": "https://creativecommons.org/licenses/by/4.0"}, "https://creativecommons.org/licenses/by/4.0"),
        ({"license": "https://opensource.org/licenses/MIT"}, "http://creativecommons.org/licenses/by/4.0"),
        ({"license:CC-BY-4.0": "https://station.example/by"}, "https://station.example/by"),
    ],
)
def test_a_dans_bag_has_the_stations_spelling_of_the_licence(options, uri, tmp_path):
    with open_package(Path(make_bag(tmp_path / "b.zip", profile="dans", options=options).path)) as bag:
        assert etree.fromstring(bag.read("metadata/dataset.xml", limit=10**5)).findtext(".//{*}license") == uri


def test_an_audience_must_be_a_discipline_that_dans_knows():
    check_options("dans", {"audience": "D22400, E18000"})
    with pytest.raises(FormatError, match="'D22999' is no NARCIS"):
        check_options("dans", {"audience": "D22400,D22999"})


def test_the_disciplines_are_those_of_the_schema():
    [schema] = sample("preservation/dans-schema").rglob("narcis*.xsd")

    assert {each.get("value") for each in etree.parse(schema).iter("{*}enumeration")} == DISCIPLINES
