"""RO-Crate and Croissant, judged by `rocrate` and `mlcroissant`."""

import io
import json
import os
import subprocess
import zipfile

import pytest

from connectors import formats
from connectors.bags import BagContents, PayloadFile, validate_bag, write_bag
from tests.support import rich_files
from tests.support.datasets import full_dataset
from tests.support.hubs import ok
from tests.support.outside import tool
from tests.support.publishing import ORCID, publish

CRATES = """
import json, sys
from rocrate.rocrate import ROCrate

def summary(crate):
    author = crate.root_dataset["author"]
    files = [each for each in crate.data_entities if each.type == "File"]
    read = {each["name"]: each.source.stat().st_size for each in files if not each.id.startswith("http")}
    return crate.name, (author[0] if isinstance(author, list) else author).id, len(files), read

print(json.dumps([summary(ROCrate(each)) for each in sys.argv[1:]]))
"""
CROISSANT = """
import json, sys
import mlcroissant

dataset = mlcroissant.Dataset(sys.argv[1])
shown = lambda value: value.decode() if isinstance(value, bytes) else str(value)
names = [each.uuid for each in dataset.metadata.record_sets]
rows = {name: [[*map(shown, row.values())] for row in dataset.records(name)] for name in names}
print(json.dumps([dataset.metadata.name, rows]))
"""


@pytest.fixture(scope="module")
def dataset(hub):
    author = hub.new_user()
    late = b"n\n" + b"1\n" * 40_000 + b"1.5\n"
    return publish(
        author, hub.new_workspace(author), rich_files.every_kind() | {"late fraction.tsv": late}, version="1"
    )


def judged(program, *arguments, cache):
    variables = os.environ | {"CROISSANT_CACHE": str(cache)}
    done = subprocess.run(
        [tool("python", folder="reuse-judges"), "-c", program, *arguments],
        env=variables,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr[-3000:]
    return json.loads(done.stdout)


def test_rocrate_opens_the_export_the_zip_and_the_bag(hub, dataset, tmp_path):
    (tmp_path / "export").mkdir()
    (tmp_path / "export/ro-crate-metadata.json").write_bytes(
        ok(hub.anonymous.get(dataset.url("export/ro-crate"))).content
    )
    zipfile.ZipFile(io.BytesIO(ok(hub.anonymous.get(dataset.url("files.zip?crate=true"))).content)).extractall(
        tmp_path / "zip"
    )
    contents = BagContents(full_dataset(), [PayloadFile.of(b"abc", "a b.txt")])
    package = write_bag(tmp_path / "bag.zip", contents)
    zipfile.ZipFile(package.path).extractall(tmp_path / "bag")
    [bag] = (tmp_path / "bag").iterdir()

    export, packed, bagged = judged(CRATES, tmp_path / "export", tmp_path / "zip", bag, cache=tmp_path)

    author, sizes = f"https://orcid.org/{ORCID}", {name: len(each) for name, each in dataset.files.items()}
    assert export == [dataset.title, author, len(sizes) + 1, {}]
    assert packed == [dataset.title, author, len(sizes), sizes]
    assert (bagged[0], bagged[3]) == (full_dataset().title, {"data/a b.txt": 3})
    assert validate_bag(bag).ok


def test_a_crate_reads_back(hub, dataset):
    read = formats.read(ok(hub.anonymous.get(dataset.url("export/ro-crate"))).content)

    assert (read.title, read.creators[0].orcid, read.licenses[0].spdx) == (dataset.title, ORCID, "CC-BY-4.0")
    assert {each.title for each in read.distributions} > set(dataset.files) and read.related == []


def test_a_datasets_own_crate_is_the_one_in_its_zip(hub, user, workspace):
    own = publish(user, workspace, {"ro-crate-metadata.json": b"{}"})

    packed = zipfile.ZipFile(io.BytesIO(ok(hub.anonymous.get(own.url("files.zip?crate=true"))).content))

    assert [(name, packed.read(name)) for name in packed.namelist()] == [("ro-crate-metadata.json", b"{}")]


def test_mlcroissant_loads_the_rows_from_the_hub(dataset, tmp_path):
    name, rows = judged(CROISSANT, dataset.url("export/croissant"), cache=tmp_path)

    assert name == dataset.title
    assert rows["counts"][0] == ["A", "7", "0.5", "2024-05-01 00:00:00", "x"]
    assert rows["raw/windows"] == [["Café", "1,5", "a"]]
    assert rows["rows"][1][:2] == ["South", "2"]
    assert rows["late_fraction"][-1] == ["1.5"]


def test_croissant_names_the_columns_only_to_those_who_may_read_the_files(hub, user, workspace):
    closed = publish(user, workspace, {"patients.csv": b"diagnosis,age\nx,7\n"}, mode="MetadataPublished")

    [table] = ok(user.get(closed.url("export/croissant"))).json()["recordSet"]

    assert [(each["name"], each["dataType"]) for each in table["field"]] == [
        ("diagnosis", "sc:Text"),
        ("age", "sc:Integer"),
    ]
    for export in ("croissant", "ro-crate"):
        shown = ok(hub.anonymous.get(closed.url(f"export/{export}"))).text
        assert closed.title in shown and "patients" not in shown and "diagnosis" not in shown
