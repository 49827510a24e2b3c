import json

import pytest

from tests.support.bags import require_valid_ocfl
from tests.support.hubs import ok, wait_for
from tests.support.preserving import archived, ask, ended, payload, stored_files
from tests.support.publishing import FILES, publish

AWKWARD = FILES | {"raw/deep/content": b"1", "page.txt": b"<html>saved</html>", "a+b (2).csv": b"2"}


def test_own_dataset_reaches_the_vault_without_any_set_up(start_hub, tmp_path):
    hub = start_hub(outbound_allow=None)
    owner = hub.new_user()
    dataset = publish(owner, hub.new_workspace(owner), AWKWARD)

    outcome = archived(owner, request := ask(owner, dataset))

    assert request["status"] == "pending"
    stored = stored_files(hub.anonymous, outcome["archiveUrl"], tmp_path)
    assert payload(stored) == AWKWARD
    assert json.loads(stored["metadata/sources/offer.jsonld"])["id"] == outcome["activity"]
    assert "metadata/sources/linkset.json" in stored
    assert len(require_valid_ocfl(hub.data / "vault")) == 1
    page = hub.anonymous.get(dataset.iri, headers={"Accept": "text/html"})
    assert "Long-Term Archived" in page.text
    assert page.links["memento"]["url"] == outcome["archiveUrl"]
    assert page.links["http://www.w3.org/ns/ldp#inbox"]["url"] == f"{hub.url}/inbox/"
    work = ok(owner.get(f"/api/preservation/offers/{outcome['offer']}")).json()
    assert [each["type"] for each in work["replies"]] == ["Accept", "Announce"]
    assert {"evaluate", "harvest", "package"} < {each["name"] for each in work["steps"] if each["status"] == "done"}
    wait_for(lambda: not list((hub.data / "preservation").iterdir()), "the scratch files to go")

    again = archived(owner, ask(owner, dataset))
    assert again["archiveUrl"] == outcome["archiveUrl"]
    assert (require_valid_ocfl(hub.data / "vault")[0] / "v2").is_dir()


@pytest.mark.parametrize("with_tokens", [False, True])
def test_second_hub_is_the_bot(hub, second, user, workspace, tmp_path, with_tokens):
    node = ok(second.admin.post("/api/peers/", json={"id": hub.url}), 201).json()
    token = {"outboundToken": node["token"]} if with_tokens else {}
    bot = {"id": f"{second.url}/", "inbox": f"{second.url}/inbox/", "hosts": [], **token}
    bot = ok(hub.admin.post("/api/peers/", json=bot), 201).json()
    if with_tokens:
        ok(second.admin.patch(f"/api/peers/{node['key']}", json={"outboundToken": bot["token"]}))
    mode = "MetadataPublished" if with_tokens else "DataPublished"

    outcome = archived(user, ask(user, publish(user, workspace, mode=mode), bot=second.url))

    assert outcome["archiveUrl"].startswith(second.url)
    assert payload(stored_files(second.admin, outcome["archiveUrl"], tmp_path)) == FILES
    assert second.anonymous.get(f"{outcome['archiveUrl']}/bag.zip").is_success is not with_tokens

    ok(second.admin.delete(f"/api/peers/{node['key']}"))
    refused = ended(user, ask(user, publish(user, workspace), bot=second.url))
    ok(hub.admin.delete(f"/api/peers/{bot['key']}"))
    assert (refused["status"], "401" in refused["summary"]) == ("failed", True)


def test_restricted_data_stays_restricted(hub, user, workspace, tmp_path):
    dataset = publish(user, workspace, mode="MetadataPublished")

    outcome = archived(user, ask(user, dataset))

    assert outcome["restricted"]
    assert hub.anonymous.get(f"{outcome['archiveUrl']}/bag.zip").status_code in (401, 403, 404)
    stored = stored_files(hub.admin, outcome["archiveUrl"], tmp_path)
    assert payload(stored) == FILES
    assert not any(b"fhpass_" in content for content in stored.values())


def test_the_vault_copy_closes_when_the_dataset_is_withdrawn(hub, user, workspace):
    dataset = publish(user, workspace)
    bag = archived(user, ask(user, dataset))["archiveUrl"] + "/bag.zip"
    ok(hub.anonymous.get(bag))

    ok(user.delete(dataset.api))

    wait_for(lambda: hub.anonymous.get(bag).status_code in (401, 403, 404), "the copy to close")
    ok(hub.admin.get(bag))
