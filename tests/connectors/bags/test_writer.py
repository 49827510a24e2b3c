import hashlib
import io
import json
import zipfile
from pathlib import Path

import bagit
import pytest
from bagit_profile import Profile
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

from connectors.bags import PROFILES, BagContents, PayloadFile, names, validate_bag, write_bag
from connectors.bags.description import dataset_files, describe
from connectors.bags.validator import validate_source
from connectors.bags.zip_source import open_zip
from connectors.dataset import Dataset, Text
from connectors.errors import FormatError
from tests.support.bags import FILES, example_dataset, files_below, make_bag, unzip_bag
from tests.support.outside import sample

SOURCES = [PayloadFile.of(b"{}", "offer.json")]
AWKWARD = [
    "50%.txt",
    "50_.txt",
    "a\nb",
    "end ",
    "../up",
    "A",
    "a",
    "é",
    "e\u0301",
    "d",
    "d/f",
    "x\u2028",
    "ü:/q?#",
    "n" * 300,
]


@pytest.mark.parametrize("profile", PROFILES)
def test_every_profile_satisfies_us_and_the_judges(profile, tmp_path):
    package = make_bag(tmp_path / "birds.zip", profile=profile, sources=SOURCES)
    zipped = Path(package.path).read_bytes()

    folder = unzip_bag(package.path, tmp_path / "out")

    assert (package.size, package.md5) == (len(zipped), hashlib.md5(zipped).hexdigest())
    assert package.sha256 == hashlib.sha256(zipped).hexdigest()
    assert files_below(folder / "data").items() >= FILES.items()
    assert (folder / bagit.Bag(str(folder)).info["Source-Metadata"] / "offer.json").exists()
    assert validate_bag(Path(package.path), profile).errors == validate_bag(folder, profile).errors == []


@pytest.mark.parametrize(
    ("profile", "published"),
    [
        ("swordbagit", None),
        ("swordbagit", "sword3-SWORDBagIt.json"),
        ("bagpack", None),
        ("bagpack", "rda-bagpack-generic-0.1.json"),
    ],
)
def test_bagit_profile_accepts_the_bag(profile, published, tmp_path):
    rules = (
        json.loads(sample(f"preservation/profiles/{published}").read_bytes()) if published else PROFILES[profile].rules
    )
    folder = unzip_bag(make_bag(tmp_path / "b.zip", profile=profile, sources=SOURCES).path, tmp_path / "out")
    judge = Profile(rules["BagIt-Profile-Info"]["BagIt-Profile-Identifier"], profile=rules)

    assert judge.validate(bagit.Bag(str(folder))), judge.report


@pytest.mark.parametrize("restricted", [False, True])
def test_dans_metadata_is_valid_against_its_schemas(restricted, tmp_path):
    schemas = sample("preservation/dans-schema")

    class Local(etree.Resolver):
        def resolve(self, url, _, context):
            return self.resolve_filename(str(schemas / "extern/xml.xsd"), context) if url.startswith("http") else None

    parser = etree.XMLParser(no_network=True)
    parser.resolvers.add(Local())
    package = make_bag(tmp_path / "b.zip", dict.fromkeys(AWKWARD, b"x"), profile="dans", restricted=restricted)
    folder = unzip_bag(package.path, tmp_path / "out")

    for name, schema in (("dataset", "md/ddm/v2/ddm.xsd"), ("files", "bag/metadata/files/files.xsd")):
        document = etree.parse(folder / f"metadata/{name}.xml")
        etree.XMLSchema(etree.parse(schemas / schema, parser)).assertValid(document)
        assert (b"OPEN_ACCESS" in etree.tostring(document) or b"ANONYMOUS" in etree.tostring(document)) != restricted


@pytest.mark.parametrize("profile", PROFILES)
def test_awkward_names_are_replaced_and_recorded(profile, tmp_path):
    files = {name: name.encode() for name in AWKWARD}

    folder = unzip_bag(make_bag(tmp_path / "b.zip", files, profile=profile).path, tmp_path / "out")

    sources = bagit.Bag(str(folder)).info["Source-Metadata"]
    originals = json.loads((folder / sources / "original-names.json").read_bytes())
    stored = {path: content for path, content in files_below(folder).items() if path.startswith("data/")}
    assert {originals.get(path, path[5:]): each for path, each in stored.items() if sources not in path} == files
    assert stored["data/50_.txt"] == b"50_.txt"


@given(st.lists(st.text("aA/.%é\u0301 -2\n", max_size=5), max_size=8))
@settings(derandomize=True, deadline=None)
def test_stored_names_never_clash(wanted):
    stored = [names.normalised(each).casefold() for each in names.stored_names(wanted)]

    assert len(set(stored)) == len(wanted)
    assert all(names.stays_inside(each) and not set(names.folders_of(each)) & set(stored) for each in stored)


@pytest.mark.parametrize("profile", PROFILES)
def test_description_and_file_names_can_be_read_back(profile, tmp_path):
    package = make_bag(tmp_path / "b.zip", {"50%.txt": b""}, profile=profile, sources=SOURCES)

    with open_zip(Path(package.path)) as source:
        info = validate_source(source).info
        dataset, files = describe(source, info), dataset_files(source, info)

    assert (dataset.title, dataset.doi) == (example_dataset().title, "10.5072/birds")
    assert dataset.creators[0].name.startswith("Researcher, Example")
    assert files == {"data/50_.txt": "50%.txt"}


def test_a_description_cannot_pass_for_a_label(tmp_path):
    report = validate_bag(Path(make_bag(tmp_path / "b.zip", restricted=True).path))

    assert [value for label, value in report.info.fields if label == "Access-Rights"] == ["restricted"]


def test_a_bag_without_files_is_valid(tmp_path):
    assert files_below(unzip_bag(make_bag(tmp_path / "b.zip", {}).path, tmp_path / "out") / "data") == {}


def test_a_file_of_unknown_size_is_written_as_zip64(tmp_path):
    content = bytes(range(256)) * 10_000
    write_bag(tmp_path / "b.zip", BagContents(Dataset(), [PayloadFile("big", lambda: io.BytesIO(content))]))

    with zipfile.ZipFile(tmp_path / "b.zip") as archive:
        assert (archive.read("b/data/big"), archive.getinfo("b/data/big").extract_version) == (content, 45)


@pytest.mark.parametrize("claim", [{"size": 2}, {"size": 4}, {"sha256": "00" * 32}])
def test_a_file_that_is_not_as_announced_leaves_nothing(claim, tmp_path):
    with pytest.raises(FormatError, match="data/a does not"):
        write_bag(tmp_path / "b.zip", BagContents(Dataset(), [PayloadFile("a", lambda: io.BytesIO(b"abc"), **claim)]))

    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("profile", "dataset", "options", "message"),
    [
        ("dans", Dataset(titles=[Text("Birds")]), {}, "a description, a creator, a licence"),
        ("dans", example_dataset(), {"audience": "birds"}, "NARCIS"),
        ("dans", example_dataset(), {"personal_data": "maybe"}, "Yes, No, Unknown"),
        ("bagpack", example_dataset(), {}, "contact_email"),
        ("bagpack", Dataset(titles=[Text("Birds")]), {}, "a creator, an identifier, a publisher"),
        ("tar", example_dataset(), {}, "Choose one of: bagit"),
    ],
)
def test_what_a_profile_misses_is_named(profile, dataset, options, message, tmp_path):
    with pytest.raises(FormatError, match=message):
        make_bag(tmp_path / "b.zip", profile=profile, dataset=dataset, options=options)


@pytest.mark.parametrize("size", [0, 65_535, 65_536, 2**20 + 1])
def test_content_survives_the_edges_of_stored_blocks(size, tmp_path):
    content = (bytes(range(251)) * 5000)[:size]

    with zipfile.ZipFile(make_bag(tmp_path / "b.zip", {"a": content}).path) as archive:
        assert archive.read("b/data/a") == content
