import os
import pty
import subprocess

import pytest

from tests.journey.folders import CITATION_CFF, CONTENTS, write_folder
from tests.support import preserving, publishing
from tests.support.files import below, new_collection, properties
from tests.support.hubs import COMMAND, environment, fairhaven, ok, unique
from tests.support.publishing import ORCID

CITATION = ("--title", "Bee counts", "--creator", f"Researcher, Example <{ORCID}>", "--license", "CC-BY-4.0")


@pytest.fixture
def folder(tmp_path):
    return write_folder(tmp_path / unique("bees "), CONTENTS)


def publish(hub, person, folder, *more):
    return fairhaven("publish", folder, *CITATION, *more, url=hub.url, user=person.username, password=person.password)


def printed(done):
    assert done.returncode == 0, done.stderr
    return dict(line.split(": ") for line in done.stdout.splitlines())


def test_folder_is_published_and_archived_once_however_often_it_is_run(hub, folder, tmp_path):
    write_folder(folder, {".git/config": b"not data"})
    options = ("--archive", "--description", "Wild bees.", "--keyword", "bees")

    urls = printed(publish(hub, hub.admin, folder, *options))
    again = publish(hub, hub.admin, folder, *options)

    assert printed(again) == urls
    assert "Uploaded 0 of 4" in again.stderr
    description = ok(hub.anonymous.get(urls["Dataset"])).text
    assert all(text in description for text in ("Bee counts", "Wild bees.", '"bees"', ORCID))
    assert preserving.payload(preserving.stored_files(hub.anonymous, urls["Archive"], tmp_path / "bag")) == CONTENTS


def test_interrupted_upload_is_picked_up(hub, user, workspace, folder):
    earlier = {"README.txt": CONTENTS["README.txt"], "empty.dat": b"since changed"}
    collection = new_collection(user, workspace, earlier, name=folder.name)

    done = publish(hub, user, folder)

    assert list(printed(done)) == ["Dataset"]
    assert "Uploaded 3 of 4" in done.stderr
    assert [properties(user, below(collection, name))["version"] for name in earlier] == ["1", "2"]

    write_folder(folder, {"README.txt": b"changed too late"})
    assert "can no longer change" in publish(hub, user, folder).stderr


def test_files_that_are_not_in_the_folder_never_go_public(hub, user, workspace, folder):
    collection = new_collection(user, workspace, {"patients.csv": b"private"}, name=folder.name)

    done = publish(hub, user, folder)

    assert (done.returncode, "patients.csv" in done.stderr) == (1, True)
    assert properties(user, collection)["accessMode"] == "Restricted"


def test_dataset_that_waits_for_review_is_not_called_published(hub, user, workspace, folder):
    catalog_id = publishing.publish(user, workspace).catalog.rpartition("/")[2]
    ok(hub.admin.patch(f"/api/catalogs/{catalog_id}/review-policy", json={"required": True}))

    done = publish(hub, user, folder)

    assert (done.returncode, done.stdout) == (1, "")
    assert "waits for its catalog's review" in done.stderr


def test_a_second_run_applies_changed_flags_and_keeps_edits_until_told_otherwise(hub, user, workspace, folder):
    api = "/api/publications/" + printed(publish(hub, user, folder))["Dataset"].rpartition("/")[2]
    creators = [{"name": "Researcher, Example"}, {"name": "Second, Example"}]
    # The licence is only spelt in another way, as the form does.
    ok(user.patch(api, json={"title": "Edited", "creators": creators, "license": "CC-BY-4.0"}))

    again = publish(hub, user, folder, "--license", "CC0-1.0")

    kept = user.get(api).json()
    assert (again.returncode, kept["title"], kept["creators"]) == (0, "Edited", creators)
    assert "zero" in kept["license"]
    assert all(text in again.stderr for text in ('"Edited"', '"Bee counts"', "Second, Example", "--update"))

    ok(user.patch(api, json={"state": "draft"}))
    assert "--update" in publish(hub, user, folder).stderr
    assert user.get(api).json()["state"] == "draft"

    printed(publish(hub, user, folder, "--update"))
    replaced = user.get(api).json()
    assert (replaced["title"], len(replaced["creators"]), replaced["public"]) == ("Bee counts", 1, True)


def test_a_dry_run_shows_files_citation_and_access_and_changes_nothing(hub, user, workspace, folder):
    write_folder(folder, {"CITATION.cff": CITATION_CFF.encode(), ".env": b"KEY=1"})
    account = {"url": hub.url, "user": user.username, "password": user.password}

    done = fairhaven("publish", folder, "--dry-run", "--embargo", "2999-01-31", **account)

    shown = ("raw data/counts 2024.csv", ".env (likely a secret)", "Researcher, E.", "open on 2999-01-31")
    assert done.returncode == 0 and [each for each in shown if each not in done.stdout] == []
    ok(user.request("PROPFIND", f"/api/webdav/{folder.name}"), 404)


@pytest.mark.parametrize(("answer", "status"), [("n", 404), ("y", 207)])
def test_at_a_terminal_it_asks_before_it_publishes(hub, user, workspace, folder, answer, status):
    ours, terminal = pty.openpty()
    os.write(ours, f"{answer}\n".encode())
    variables = environment(url=hub.url, user=user.username, password=user.password)

    subprocess.run([*COMMAND, "publish", folder, *CITATION], env=variables, stdin=terminal, stderr=terminal)

    assert "only an administrator can undo" in os.read(ours, 65536).decode(errors="replace")
    ok(user.request("PROPFIND", f"/api/webdav/{folder.name}", headers={"Depth": "0"}), status)
    os.close(ours), os.close(terminal)


def test_link_is_followed_only_on_request(hub, user, folder, tmp_path):
    (folder / "link").symlink_to(write_folder(tmp_path / "elsewhere", {"a": b"a"}))

    assert "--follow-links" in publish(hub, user, folder).stderr


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("--license", "mine"), "Give its URL"),
        (("--creator", "A <0000-0002-1825-0098>"), "not an ORCID"),
        (("--password", "wrong"), "password is wrong"),
        ((), "no workspace"),
    ],
)
def test_refusal_names_its_cause(hub, user, folder, options, cause):
    done = publish(hub, user, folder, *options)

    assert done.returncode != 0
    assert cause in done.stderr
    assert "Traceback" not in done.stderr
