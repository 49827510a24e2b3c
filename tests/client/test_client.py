"""`import fairhaven`, as a notebook uses it."""

import subprocess
import sys
import warnings

import pandas
import pytest

import fairhaven
from tests.journey.folders import CITATION_CFF, write_folder
from tests.support.files import properties
from tests.support.hubs import environment, ok, unique, wait_for
from tests.support.publishing import ORCID

LARGE = bytes(range(256)) * 1100
FILES = {"CITATION.cff": CITATION_CFF.encode(), "counts.csv": b"site,count\nA,7\n", "raw/é 1%.bin": LARGE}


@pytest.fixture
def folder(tmp_path):
    return write_folder(tmp_path / unique("bees "), FILES)


@pytest.fixture
def client(hub, user, workspace):
    token = ok(user.post("/api/tokens", json={"name": "notebook"})).json()["token"]
    with fairhaven.Client(hub.url.removeprefix("http://"), token=token) as signed_in:
        yield signed_in


@pytest.fixture
def stranger(hub):
    with fairhaven.Client(hub.url) as anyone:
        yield anyone


def contents(folder):
    return {str(each.relative_to(folder)): each.read_bytes() for each in folder.rglob("*") if each.is_file()}


def test_a_folder_is_published_found_read_and_preserved(client, stranger, folder, tmp_path):
    topic = unique("topic")

    made = client.publish(folder, keywords=[topic])

    found = wait_for(lambda: stranger.search(topic))
    assert (found.total, found[0].iri, found[0].title) == (1, made.iri, "Wild bees along three transects")
    assert found[0].creators[0] == fairhaven.Creator("Researcher, Example", ORCID)
    with stranger.open(found[0], "counts.csv") as table:
        assert pandas.read_csv(table).to_dict("records") == [{"site": "A", "count": 7}]
    assert contents(stranger.download(made.iri, tmp_path / "copy")) == FILES
    assert client.preserve(made).status == "archived"


def test_a_download_resumes_and_replaces_nothing_unasked(client, stranger, folder, tmp_path):
    made, target = client.publish(folder), write_folder(tmp_path / "copy", {"counts.csv": b"mine"})

    with pytest.raises(fairhaven.Error, match="other content"):
        stranger.download(made, target)
    assert contents(target) == {"counts.csv": b"mine"}
    assert contents(stranger.download(made, target, overwrite=True)) == FILES
    assert contents(stranger.download(made, target)) == FILES
    with pytest.raises(fairhaven.Error, match=r"no file missing\.csv"):
        stranger.open(made, "missing.csv")


def test_a_new_version_sends_only_what_changed_and_keeps_edits(client, user, folder):
    first = client.publish(folder)
    ok(user.patch(f"/api/publications/{first.id}", json={"title": "Edited"}))
    (folder / "raw").rename(folder / "moved")
    write_folder(folder, {"counts.csv": b"site,count\nA,8\n"})
    with pytest.raises(fairhaven.NeedsNewVersion):
        client.publish(folder)

    plan = client.plan(folder, new_version=True)
    with pytest.warns(fairhaven.Notice, match="Kept the title"):
        second = client.carry_out(plan)

    assert (plan.to_send, list(plan.to_copy)) == (["counts.csv"], ["moved/é 1%.bin"])
    assert (second.versions, second.version, second.title) == ((first.iri, second.iri), "2.0", "Edited")
    assert {each.path for each in client.files(second)} == set(contents(folder))
    assert client.open(second, "moved/é 1%.bin").read() == LARGE
    assert client.open(first, "counts.csv", "r").read() == "site,count\nA,7\n"
    with warnings.catch_warnings(action="ignore"):
        again = [client.publish(folder, new_version=each) for each in (True, False)]
    assert [(each.iri, each.version) for each in again] == [(second.iri, "2.0")] * 2


def test_a_draft_is_closed_until_it_is_published_with_its_embargo(client, stranger, user, folder):
    draft = client.publish(folder, draft=True, embargo="2999-01-31")

    collection = user.get(f"/api/publications/{draft.id}").json()["collection"]
    assert (draft.state, properties(user, collection)["accessMode"]) == ("draft", "Restricted")
    made = client.publish(folder)
    assert (made.id, made.public, made.access) == (draft.id, True, "embargoed")
    with pytest.raises(fairhaven.Refused, match="embargo until 2999-01-31"):
        stranger.files(made)


def test_secrets_and_litter_stay_behind_unless_they_are_named(client, folder):
    key = b"-----BEGIN OPENSSH PRIVATE KEY-----\n"
    write_folder(folder, {".env": b"A=1", ".git/config": b"a", ".git/HEAD": b"b", "raw/deploy": key, "a.log": b"c"})

    plan = client.plan(folder, include=[".git/HEAD"], exclude="*.log")

    assert set(plan.files) == {*FILES, ".git/HEAD"}
    assert set(plan.left_out) == {".env", ".git/config", "raw/deploy", "a.log"}
    assert ".git/HEAD" in plan.notes[0]


def test_both_spellings_of_an_accent_are_one_file(client, tmp_path):
    folder = write_folder(tmp_path / unique("cafe"), {"CITATION.cff": FILES["CITATION.cff"], "cafe\u0301.txt": b"a"})
    client.publish(folder)

    (folder / "cafe\u0301.txt").rename(folder / "caf\u00e9.txt")

    assert client.plan(folder).to_send == []


def test_one_file_is_a_dataset(client, tmp_path):
    file = tmp_path / f"{unique('table')}.csv"
    file.write_bytes(b"a\n1\n")
    with pytest.raises(fairhaven.IncompleteDescription) as refusal:
        client.publish(file, title="One table")
    assert refusal.value.missing == ["creators", "license"]

    made = client.publish(file, title="One table", creators=["Researcher, Example"], license="CC0-1.0")

    assert client.open(made).read() == b"a\n1\n"


def test_it_imports_nothing_heavy_and_works_beside_a_users_own_app(tmp_path):
    (tmp_path / "app.py").write_text("raise SystemExit('the wrong app')")
    program = (
        "import sys, fairhaven; assert not {'httpx', 'lxml', 'msgspec', 'click'} & set(sys.modules);"
        "assert 'cff' in fairhaven.formats.FORMATS and fairhaven.bags.validate_bag;"
        "import fairhaven_command; sys.argv[1:] = ['--version']; fairhaven_command.main()"
    )

    done = subprocess.run(
        [sys.executable, "-c", program], cwd=tmp_path, env=environment(), capture_output=True, text=True
    )

    assert (done.returncode, done.stderr) == (0, "")
    assert fairhaven.__version__ in done.stdout
