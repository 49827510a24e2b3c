import json

import pytest
from click.testing import CliRunner

from app.cli import main
from connectors import formats
from tests.support.bags import FILES, example_dataset, files_below, unzip_bag
from tests.support.loopback import Reply, serve


def bag(*arguments):
    return CliRunner().invoke(main, ["bag", *map(str, arguments)], catch_exceptions=False)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, content in FILES.items():
        (tmp_path / "survey" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "survey" / name).write_bytes(content)
    return tmp_path / "survey"


def test_a_folder_is_bagged_and_left_as_it_is(folder, tmp_path):
    assert "3 files" in bag("create", folder).output

    unzipped = unzip_bag(tmp_path / "survey.zip", tmp_path / "out")
    assert files_below(unzipped / "data") == files_below(folder) == FILES
    assert "Access-Rights: restricted" in (unzipped / "bag-info.txt").read_text()
    assert (bag("validate", "survey.zip", unzipped).exit_code, bag("create", folder).exit_code) == (0, 1)
    (unzipped / "data/empty").write_text("x")
    verdict = bag("validate", unzipped, "survey.zip")
    assert (verdict.exit_code, "data/empty does not match" in verdict.output) == (1, True)


def test_flags_supply_what_a_profile_needs(folder, tmp_path):
    assert "a description, a creator, a licence" in bag("create", folder, "--profile", "dans").output
    flags = ["--creator", "Researcher, Example", "--description", "Counts", "--license", "CC-BY-4.0", "--open"]

    bag("create", folder, "--profile", "dans", *flags, "--identifier", "doi:10.5072/x", "--option", "audience=D20000")

    assert bag("validate", "survey.zip", "--profile", "dans").exit_code == 0
    written = (unzip_bag(tmp_path / "survey.zip", tmp_path / "out") / "metadata/dataset.xml").read_text()
    assert all(each in written for each in ("D20000", "OPEN_ACCESS", "licenses/by/4.0", "10.5072/x"))


def test_a_landing_page_is_bagged_with_its_description(folder, tmp_path):
    datacite = "application/vnd.datacite.datacite+xml"
    replies = {
        "/records/7": Reply(
            "<html>", headers={"Link": f'</counts.csv>; rel=item, </meta>; rel=describedby; type="{datacite}"'}
        ),
        "/counts.csv": Reply(FILES["counts.csv"]),
        "/meta": Reply(formats.write(example_dataset(), "datacite"), headers={"Content-Type": datacite}),
    }
    with serve(lambda request: replies[request.path]) as server:
        done = bag("create", f"{server.url}/records/7", "--compress")

    assert done.exit_code == 0, done.output
    unzipped = unzip_bag(tmp_path / "7.zip", tmp_path / "out")
    assert files_below(unzipped / "data") == {"counts.csv": FILES["counts.csv"]}
    assert json.loads((unzipped / "metadata/dataset.json").read_bytes())["titles"] == [
        {"text": example_dataset().title}
    ]
    assert replies["/meta"].body in files_below(unzipped / "metadata/sources").values()
    assert not list(tmp_path.glob(".*"))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["nowhere"], "neither a folder"),
        (["survey", "--option", "x"], "NAME=VALUE"),
        (["http://[oops"], "not a usable URL"),
    ],
)
def test_mistakes_are_named(arguments, words, folder):
    assert words in bag("create", *arguments).output
