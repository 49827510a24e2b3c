import hashlib
import random
import shutil
import stat
import zipfile
from pathlib import Path

import bagit
import pytest

from connectors.bags import validate_bag
from connectors.bags.unpack import TooLarge, unpack
from connectors.bags.zip_source import open_zip
from connectors.errors import FormatError
from tests.support.bags import make_bag, unzip_bag
from tests.support.outside import SAMPLES, sample

SUITE = "preservation/bagit-conformance"
CASES = sorted(str(each.relative_to(SAMPLES / SUITE)) for each in (SAMPLES / SUITE).glob("v*/*/*")) or ["absent"]


@pytest.fixture
def bag(tmp_path):
    return unzip_bag(make_bag(tmp_path / "b.zip").path, tmp_path / "out")


def append(path, text):
    path.write_bytes((path.read_bytes() if path.exists() else b"") + text.encode())


@pytest.mark.parametrize("case", CASES)
def test_conformance_suite(case, tmp_path):
    folder = sample(f"{SUITE}/{case}")
    zipped = Path(shutil.make_archive(tmp_path / "bag", "zip", folder.parent, folder.name))

    for report in (validate_bag(folder), validate_bag(zipped)):
        assert report.ok == ("/invalid/" not in case), report.errors
        assert report.warnings or "/warning/" not in case


def test_the_dans_example_meets_the_dans_profile(tmp_path):
    folder = shutil.copytree(
        sample("preservation/dans-bag/default-restricted"), tmp_path / "bag", copy_function=shutil.copyfile
    )
    assert validate_bag(folder, "dans").errors == []

    shutil.copyfile(
        sample("preservation/dans-bag/invalid-two-available-dates.dataset.xml"), folder / "metadata/dataset.xml"
    )
    assert any("in this order" in each for each in validate_bag(folder, "dans").errors)


@pytest.mark.parametrize(
    ("file", "addition", "message"),
    [
        ("data/counts.csv", "B,1", "data/counts.csv does not match its sha256 checksum"),
        ("data/extra", "x", "data/extra is not in manifest-sha256.txt"),
        ("bag-info.txt", "Note: x\n", "bag-info.txt does not match"),
        ("bag-info.txt", "no colon\n", "not 'Label: value'"),
        ("bagit.txt", "More: x\n", "exactly two lines"),
        ("manifest-sha256.txt", "00  data/gone\n", "data/gone, which is missing"),
        ("manifest-sha256.txt", "00  data/../../b.zip\n", "outside the bag"),
        ("manifest-sha256.txt", "00  bagit.txt\n", "outside data/"),
        ("manifest-sha256.txt", "00  data/empty\n", "two different sha256 checksums"),
        ("manifest-sha256.txt", "nonsense\n", "not a checksum and a path"),
        ("fetch.txt", "https://example.org/x - ../x\n", "outside data/"),
    ],
)
def test_each_fault_is_named(file, addition, message, bag):
    append(bag / file, addition)

    with pytest.raises(FormatError, match=message):
        validate_bag(bag).require_valid()


def test_a_link_is_not_followed(bag):
    (bag / "data/link").symlink_to(bag / "bagit.txt")

    assert "is a link" in validate_bag(bag).errors[0]


def test_an_escaped_percent_sign_and_another_unicode_form_are_understood(tmp_path):
    (tmp_path / "data").mkdir()
    append(tmp_path / "data/50%e\u0301", "x")
    append(tmp_path / "bagit.txt", "BagIt-Version: 1.0\r\nTag-File-Character-Encoding: UTF-8\r\n")
    append(tmp_path / "manifest-md5.txt", f"{hashlib.md5(b'x').hexdigest().upper()}\tdata/50%25é\r\n")

    assert validate_bag(tmp_path).errors == []


def test_a_bag_made_by_bagit_is_valid_but_of_no_profile(tmp_path):
    append(tmp_path / "a.txt", "x")
    bagit.make_bag(str(tmp_path))

    assert validate_bag(tmp_path).ok
    assert "A dans bag needs metadata/files.xml." in validate_bag(tmp_path, "dans").errors


@pytest.mark.filterwarnings("ignore:Duplicate name")
@pytest.mark.parametrize(
    ("members", "message"),
    [
        (["bag/../../outside"], "outside its folder"),
        (["/outside"], "outside its folder"),
        (["a", "a"], "twice"),
        (["a", "a/b"], "both as a file and as a folder"),
        (["n" * 300], "too long"),
        (["a", "b", "c"], "limit of 2 files"),
        (["link"], "is a link"),
    ],
)
def test_a_zip_that_cannot_be_unpacked_safely_is_refused(members, message, tmp_path):
    with zipfile.ZipFile(tmp_path / "z.zip", "w") as archive:
        for name in members:
            member = zipfile.ZipInfo(name)
            member.external_attr = (stat.S_IFLNK if name == "link" else stat.S_IFREG) << 16
            archive.writestr(member, "x")

    with pytest.raises(FormatError, match=message), open_zip(tmp_path / "z.zip", max_files=2):
        pass


def test_unpacking_stops_before_it_passes_the_limit(tmp_path):
    with zipfile.ZipFile(tmp_path / "z.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("zeros", bytes(1_000_000))

    with open_zip(tmp_path / "z.zip") as source, pytest.raises(TooLarge):
        unpack(source, tmp_path / "out", algorithms=(), max_bytes=999_999)
    assert list((tmp_path / "out").iterdir()) == []


def test_a_damaged_zip_gives_a_report_and_never_an_exception(tmp_path):
    whole, chance = Path(make_bag(tmp_path / "b.zip").path).read_bytes(), random.Random(1)
    verdicts = []
    for _ in range(600):
        damaged = bytearray(whole)
        damaged[chance.randrange(len(whole))] = chance.randrange(256)
        (tmp_path / "d.zip").write_bytes(damaged)
        verdicts.append(validate_bag(tmp_path / "d.zip").ok)

    assert verdicts.count(False) > 300
