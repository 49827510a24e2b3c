from rdflib import DCTERMS

from tests.support.fdp import ACL, children, document, parsed, read, values, write
from tests.support.hubs import ok, unique


def test_members_are_added_and_removed(hub, steward, stranger, catalog):
    roles = {each["name"]: each["uuid"] for each in hub.anonymous.get("/fdp/memberships").json()}
    member = f"{catalog}/members/{stranger.id}"
    assert stranger.put(member, json={"membershipUuid": roles["Owner"]}).status_code == 403
    assert steward.put(member, json={"membershipUuid": "none"}).status_code == 400

    ok(steward.put(member, json={"membershipUuid": roles["Data Provider"]}))

    listed = {each["user"]["uuid"]: each["membership"]["name"] for each in steward.get(f"{catalog}/members").json()}
    assert listed == {steward.id: "Owner", stranger.id: "Data Provider"}
    write(stranger, "dataset", catalog)
    assert stranger.delete(catalog).status_code == 403
    ok(steward.delete(member), 204)
    assert stranger.post("/fdp/dataset", content=document("dataset", catalog)).status_code == 403


def test_the_readers_of_a_draft_are_named_to_its_owners_only(hub, steward, stranger):
    draft = write(steward, "catalog", f"{hub.url}/fdp", publish=False)
    provider = hub.anonymous.get("/fdp/memberships").json()[1]["uuid"]
    ok(steward.put(f"{draft}/members/{stranger.id}", json={"membershipUuid": provider}))

    of_owner, of_provider = read(steward, draft), read(stranger, draft)

    assert {steward.iri, stranger.iri, hub.admin.iri} <= set(values(of_owner, f"{draft}#authorization", ACL.agent))
    assert (None, ACL.agentClass, None) not in of_owner
    assert (None, ACL.agent, None) not in of_provider


def test_meta_gives_membership_states_and_path(hub, steward, catalog):
    dataset = write(steward, "dataset", catalog, "Levels")
    draft = write(steward, "distribution", dataset, publish=False)

    own, public = (ok(client.get(f"{dataset}/meta")).json() for client in (steward, hub.anonymous))

    assert own["member"]["membership"]["name"] == "Owner"
    assert own["state"] == {"current": "PUBLISHED", "children": {draft: "DRAFT"}}
    assert (public["member"], public["state"]["children"]) == (None, {})
    assert {iri: each["parent"] for iri, each in public["path"].items()} == {
        dataset: catalog,
        catalog: f"{hub.url}/fdp",
        f"{hub.url}/fdp": None,
    }
    assert hub.anonymous.get(f"{draft}/meta").status_code == 403
    assert hub.anonymous.get("/fdp/meta").json()["state"]["children"][catalog] == "PUBLISHED"


def test_pages_lead_through_the_children_by_title(hub, steward, catalog):
    made = {title: write(steward, "dataset", catalog, title) for title in "caebd"}
    write(steward, "dataset", catalog, "aa draft", publish=False)
    pages, url = [], f"{catalog}/page/dataset?size=2"

    while url:
        response = ok(hub.anonymous.get(url))
        graph = parsed(response)
        pages.append([title for title in sorted(made) if values(graph, made[title], DCTERMS.title)])
        url = response.links.get("next", {}).get("url")

    assert pages == [["a", "b"], ["c", "d"], ["e"]]
    assert response.links.keys() == {"first", "prev", "last"}
    assert len(children(hub.anonymous, catalog)) == 5
    assert hub.anonymous.get(f"{catalog}/page/dataset?size=0").status_code == 400
    assert hub.anonymous.get(f"{catalog}/page/distribution").status_code == 404
    ok(hub.anonymous.get("/fdp/page/catalog?page=999999"))


def test_expanded_adds_the_ancestors(hub, steward, catalog):
    graph = read(hub.anonymous, f"{write(steward, 'dataset', catalog)}/expanded")
    assert values(graph, catalog, DCTERMS.title) == ["A catalog"]
    assert values(graph, f"{hub.url}/fdp", DCTERMS.title)


def test_search_finds_what_the_caller_may_see(hub, steward, catalog):
    word = unique("word")
    public = write(steward, "dataservice", catalog, f"Open {word}")
    draft = write(steward, "dataset", catalog, f"Hidden {word}", publish=False)

    found, own = (ok(client.post("/fdp/search", json={"query": word})).json() for client in (hub.anonymous, steward))

    assert [(each["uri"], each["title"]) for each in found] == [(public, f"Open {word}")]
    assert "http://www.w3.org/ns/dcat#DataService" in found[0]["types"]
    assert {each["uri"] for each in own} == {public, draft}
    assert hub.anonymous.post("/fdp/search", json={"query": " "}).status_code == 400
