import httpx
import pytest

from app.assembly import assemble
from app.preservation.vault import own_archive
from app.settings import Settings
from connectors.bags import PayloadFile
from connectors.dataset import Dataset
from tests.support.bags import FILES, example_dataset
from tests.support.files import below, names
from tests.support.hubs import ok, unique
from tests.support.publishing import publish

ORIGINALS = {**FILES, "50% wet?.txt": b"renamed in the bag", "A": b"upper", "a": b"lower"}


@pytest.mark.parametrize("profile", ["bagit", "dans"])
def test_a_collection_comes_back_under_its_original_names(profile, hub, user, workspace, deposit, zipped_bag):
    title, sources = unique("Birds "), [PayloadFile.of(b"{}", "offer.json")]
    links = deposit(user, zipped_bag(ORIGINALS, profile=profile, sources=sources, dataset=example_dataset(title)))
    restore = f"/api/vault/objects/{links['id']}/restore"

    made = ok(user.post(restore, json={"workspace": workspace}), 201).json()

    assert (made["name"], made["fileCount"]) == (title, len(ORIGINALS))
    assert {path: ok(user.get(below(made["iri"], path))).content for path in ORIGINALS} == ORIGINALS
    metadata = ok(user.get("/api/metadata/", params={"subject": made["iri"]}, headers={"Accept": "text/turtle"})).text
    assert "Counts by site." in metadata and '"birds"' in metadata
    assert "already" in user.post(restore, json={"workspace": workspace}).text


def test_restoring_needs_both_the_object_and_the_workspace(hub, user, workspace, deposit, zipped_bag):
    links, stranger = deposit(user, zipped_bag(restricted=True)), hub.new_user()
    theirs = hub.new_workspace(stranger)

    for person in (stranger, user):
        ok(
            person.post(f"/api/vault/objects/{links['id']}/restore", json={"workspace": theirs, "name": unique("c")}),
            403,
        )


def test_a_collections_manager_reads_the_bots_restricted_copy_of_it(hub, user, workspace, deposit, zipped_bag):
    source = publish(user, workspace, mode="MetadataPublished")
    bag = zipped_bag(dataset=Dataset(landing_page=source.iri), restricted=True)
    with assemble(Settings(data=hub.data, port=hub.port)) as same_hub:
        login = own_archive(same_hub)
    with httpx.Client(base_url=hub.url, auth=(login.username, login.password), verify=False) as bot:
        pages = [deposit(each, bag)["alternate"] for each in (bot, hub.admin)]

    assert [user.get(page).status_code for page in pages] == [200, 403]
    assert hub.new_user(canViewPublicData=True).get(pages[0]).status_code == 403


def test_the_command_restores_an_earlier_version_beside_a_running_hub(hub, user, workspace, deposit, zipped_bag):
    links, name = deposit(user, zipped_bag({"first.txt": b"1", "line\nbreak": b""}), slug="s"), unique("restored")
    deposit(user, zipped_bag({"second.txt": b"2"}), slug="s")

    done = hub.run("vault", "restore", links["alternate"], "--workspace", workspace, "--name", name, "--version", 1)

    url = f"{hub.url}/api/webdav/{name}"
    assert done.stdout.endswith(f"Restored 2 files as {url}\n"), done.stderr
    assert sorted(names(hub.admin, url)) == ["first.txt", "line_break"]
