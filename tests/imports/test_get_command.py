import json

import pytest
from click.testing import CliRunner

from app.cli.get import get
from app.errors import Conflict
from connectors.errors import RemoteError
from tests.support.hubs import fairhaven
from tests.support.loopback import Reply
from tests.support.repositories import FILES


def run(*arguments):
    return CliRunner().invoke(get, list(map(str, arguments)), catch_exceptions=False)


def test_it_needs_no_hub_and_fetches_nothing_twice(source, tmp_path):
    page = source.add()

    first = fairhaven("get", page.url, tmp_path)
    (tmp_path / "notes.txt").unlink()
    second = run(page.url, tmp_path)

    assert (first.returncode, first.stdout) == (0, f"{tmp_path}\n"), first.stderr
    assert "Fetched 1 of 2" in second.stderr and source.asked(page.file_path("counts.csv")) == 1
    assert {name: (tmp_path / name).read_bytes() for name in FILES} == FILES
    record = json.loads((tmp_path / "provenance" / "import.json").read_text())
    assert (record["source"], [each["path"] for each in record["files"]]) == (page.url, list(FILES))
    assert (tmp_path / "notes.txt").stat().st_mode == (tmp_path / "provenance" / "import.json").stat().st_mode


def test_listing_choosing_and_the_default_folder(source, tmp_path, monkeypatch):
    page = source.add(title="../Tide counts")
    monkeypatch.chdir(tmp_path)

    assert run(page.url, "--list").stdout.splitlines()[0] == f"counts.csv\t\t{page.file_url('counts.csv')}"
    assert "No file matches" in run(page.url, "--include", "*.zip").stderr
    assert not list(tmp_path.iterdir())
    run(page.url, "--include", "*.csv", "--token", "mine")

    assert [each.name for each in (tmp_path / "Tide counts").glob("*.[ct]*")] == ["counts.csv"]
    assert source.requests[-1].headers["Authorization"] == "Bearer mine"


def test_a_users_file_is_replaced_only_on_request(source, tmp_path):
    page = source.add()
    (tmp_path / "notes.txt").write_text("mine")

    with pytest.raises(Conflict, match="--overwrite"):
        run(page.url, tmp_path)
    assert (tmp_path / "notes.txt").read_text() == "mine"
    run(page.url, tmp_path, "--overwrite")

    assert (tmp_path / "notes.txt").read_bytes() == FILES["notes.txt"]
    assert source.asked(page.file_path("notes.txt")) == 1


def test_no_name_or_link_leads_out_of_the_folder(source, tmp_path):
    page, folder = source.add({"a": b"1", "out/b": b"2"}), tmp_path / "in"
    source.pages[page.file_path("a")] = Reply(b"1", headers={"Content-Disposition": 'attachment; filename="../../up"'})
    folder.mkdir()
    (folder / "out").symlink_to(tmp_path)

    with pytest.raises(Conflict, match="leads out"):
        run(page.url, folder, "--overwrite")
    (folder / "out").unlink()
    run(page.url, folder)

    assert list(tmp_path.iterdir()) == [folder] and (folder / "up").read_bytes() == b"1"


def test_a_missing_file_is_an_error(source, tmp_path):
    page = source.add()
    del source.pages[page.file_path("notes.txt")]

    with pytest.raises(RemoteError, match="404"):
        run(page.url, tmp_path)

    assert not (tmp_path / "counts.csv").exists()
