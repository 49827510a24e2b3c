import pytest
import rdflib

from tests.support.files import below, grant, move, new_collection, put
from tests.support.hubs import ok, unique
from tests.support.metadata import EX, FS, TERM, new_iri, new_site, said, send, triples, violations, write


def incoming(person, subject):
    return {each.subject.value for each in triples(person, subject) if each.object.value == subject}


@pytest.mark.parametrize(
    ("accept", "answer"),
    [
        ("text/*", "text/turtle"),
        ("application/json", "application/ld+json"),
        ("text/turtle, application/ld+json;q=0.1", "application/ld+json"),
        ("application/n-triples, */*", "application/n-triples"),
    ],
)
def test_the_vocabulary_has_system_and_site_shapes_in_each_format(outsider, accept, answer):
    response = ok(outsider.get("/api/vocabulary/", headers={"Accept": accept}))

    assert response.headers["Content-Type"].startswith(answer)
    shapes = rdflib.Graph().parse(data=response.content, format=answer).subjects(None, rdflib.SH.NodeShape)
    assert {FS + "File", EX + "Sample"} <= set(map(str, shapes))


def test_refusals(hub, steward, outsider, collection):
    def status(person, headers=None, **params):
        return person.get("/api/metadata/", params=params, headers=headers).status_code

    assert status(hub.anonymous, subject=collection) == 401
    assert status(steward, predicate=EX + "site") == status(steward, subject="not an IRI") == 400
    assert status(steward, {"Accept": "text/html"}, subject=collection) == 415
    for subject in (collection, below(collection, "none"), steward.workspace):
        assert status(outsider, subject=subject) == 403
    assert status(hub.new_user(canViewPublicMetadata=False), subject=TERM + "lake") == 403
    assert triples(outsider, new_iri()) == triples(steward, below(collection, "none")) == []


def test_a_user_s_grants_do_not_name_hidden_collections(steward, outsider, collection):
    assert collection in said(steward, steward.iri)["canManage"]
    assert collection not in said(outsider, steward.iri).get("canManage", [])


def test_incoming_links_come_from_readable_live_subjects_only(steward, outsider, collection):
    site, one, other = new_site(steward), below(collection, "a.txt"), below(collection, "run 1/b (é).txt")
    write(
        steward, f"<{one}> ex:aboutSite <{site}> . <{collection}/run%201/b%20%28%C3%A9%29.txt> ex:aboutSite <{site}> ."
    )
    assert (incoming(steward, site), incoming(outsider, site)) == ({one, other}, set())

    grant(steward, collection, outsider.iri, "List")
    ok(steward.delete(one))

    assert incoming(outsider, site) == {other}


def test_incoming_links_stop_at_101(steward):
    site = new_site(steward)
    write(
        steward, "".join(f'<{site}/{n}> a ex:Sample ; rdfs:label "{site}{n}" ; ex:site <{site}> .' for n in range(110))
    )
    ok(steward.delete("/api/metadata/", params={"subject": f"{site}/0"}))

    found = incoming(steward, site)
    assert len(found) == 101
    assert f"{site}/0" not in found


def test_narrowing_and_value_properties(steward, outsider, collection):
    site = new_site(steward, more=f"ex:habitat term:lake, term:heath ; ex:elevation 7 ; ex:map <{collection}>")

    assert said(steward, site, predicate=EX + "habitat", object=TERM + "lake") == {"habitat": [TERM + "lake"]}
    assert said(steward, site, object="7") == {"elevation": ["7"]}
    for flag in ("withValueProperties", "includeObjectProperties"):
        others = {t.subject.value: t.object.value for t in triples(outsider, site, **{flag: "true"})}
        assert others[TERM + "lake"] == "Lake"
        assert collection not in others
    assert triples(steward, site, withValueProperties="false") == triples(steward, site)


def test_deleting_undeleting_and_history(steward, outsider):
    label = unique("Site ")
    site = new_site(steward, label, "ex:elevation 1")
    write(steward, f"<{site}> ex:elevation 2 .", "PATCH")
    named = {"params": {"subject": site}}

    ok(outsider.delete("/api/metadata/", **named), 403)
    ok(steward.delete("/api/metadata/", **named), 204)
    ok(steward.delete("/api/metadata/", **named), 404)
    assert said(outsider, site)["deletedBy"] == [steward.iri]
    assert violations(send(steward, "PUT", f"<{site}> ex:n 1 ."))[0]["message"] == "Cannot modify deleted resource"
    successor = new_site(steward, label)
    assert violations(steward.post("/api/metadata/undelete", **named))[0]["message"] == "Duplicate label"
    ok(steward.delete("/api/metadata/", params={"subject": successor}))
    ok(outsider.post("/api/metadata/undelete", **named), 403)
    ok(steward.post("/api/metadata/undelete", **named), 204)
    ok(steward.post("/api/metadata/undelete", **named), 409)

    assert "dateDeleted" not in said(steward, site)
    restored, deleted, patched, created = ok(outsider.get("/api/metadata/history", **named)).json()
    assert restored["removed"] == deleted["added"] != []
    assert [[each["object"]["value"] for each in patched[part]] for part in ("removed", "added")] == [["1"], ["2"]]
    assert (created["user"], len(created["added"]), created["removed"]) == (steward.iri, 3, [])


def test_only_shared_entities_are_deleted_here(hub, steward, outsider, collection):
    for subject, status in ((collection, 400), (steward.iri, 400), (steward.workspace, 400), (new_iri(), 404)):
        ok(hub.admin.delete("/api/metadata/", params={"subject": subject}), status)
    ok(outsider.get("/api/metadata/history", params={"subject": collection}), 403)


def test_a_move_takes_metadata_and_links_along(steward, collection):
    old, new, thing = below(collection, "run 1"), below(collection, "run 2"), new_iri()
    old_file, new_file = below(old, "b (é).txt"), below(new, "b (é).txt")
    write(steward, f'<{old_file}> rdfs:comment "moves" . <{thing}> ex:source <{old_file}> .')

    move(steward, old, new)

    assert said(steward, new_file)["comment"] == ["moves"]
    assert said(steward, thing)["source"] == [new_file]
    assert (said(steward, old), said(steward, old_file)) == ({"movedTo": [new]}, {"movedTo": [new_file]})
    put(steward, old_file)
    assert said(steward, old).keys().isdisjoint({"movedTo"})
    assert "comment" not in said(steward, old_file)


def test_where_something_moved_to_is_hidden_without_access(steward, outsider, collection):
    file, elsewhere = below(collection, "a.txt"), new_collection(steward, steward.workspace)
    grant(steward, collection, outsider.iri, "Read")

    move(steward, file, below(elsewhere, "a.txt"))

    assert said(outsider, file) == {}


def test_a_link_made_before_the_file_follows_it_later(steward, collection):
    file, thing = below(collection, "later/c.txt"), new_iri()
    write(steward, f"<{thing}> ex:source <{file}> .")

    put(steward, file)
    move(steward, file, below(collection, "c.txt"))

    assert said(steward, thing)["source"] == [below(collection, "c.txt")]


def test_a_purge_removes_all_from_and_to_the_subtree(hub, steward, collection):
    folder, thing = below(collection, "run 1"), new_iri()
    file, secret = below(folder, "b (é).txt"), unique("secret")
    write(steward, f'<{file}> ex:part [ ex:note "{secret}" ] . <{thing}> ex:source <{file}>, [ ex:in <{folder}> ] .')
    write(steward, f"<{file}> ex:part fs:nil .", "PATCH")
    ok(steward.delete(collection))
    assert said(steward, thing)["source"][0] == file

    ok(hub.admin.delete(collection, headers={"Show-Deleted": "on"}), 204)

    assert triples(hub.admin, file) == []
    history = ok(steward.get("/api/metadata/history", params={"subject": thing})).text
    assert "webdav" not in history + str(triples(steward, thing))


def test_a_deleted_workspace_leaves_no_links(hub, steward):
    workspace, thing = hub.new_workspace(), new_iri()
    write(steward, f"<{thing}> ex:team <{workspace}> ; ex:n 1 .")

    ok(hub.admin.delete("/api/workspaces/", params={"workspace": workspace}))

    assert "team" not in said(steward, thing)
