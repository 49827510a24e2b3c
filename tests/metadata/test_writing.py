import http.client
import json
from contextlib import closing

import pytest
import rdflib
from rdflib.compare import isomorphic

from tests.support import audit
from tests.support.files import action, below
from tests.support.hubs import ok, unique
from tests.support.metadata import EX, FS, PREFIXES, TERM, new_iri, new_site, said, send, triples, violations, write

LABEL = "http://www.w3.org/2000/01/rdf-schema#label"


def test_a_collection_gets_a_description_and_keywords(steward, collection):
    write(steward, f'<{collection}> rdfs:comment "Counts" ; dcat:keyword "wader", "coast" .')
    write(steward, f'<{collection}> rdfs:comment "Bird counts" .', "PATCH")

    found = said(steward, collection)
    assert (found["comment"], found["keyword"]) == (["Bird counts"], ["wader", "coast"])
    assert (found["type"], found["ownedBy"]) == ([FS + "Collection"], [steward.workspace])


def test_put_adds_patch_replaces_and_delete_removes(steward):
    site = new_site(steward, more="ex:habitat term:lake ; ex:elevation 3")

    write(steward, f"<{site}> ex:habitat term:lake, term:heath .")
    assert said(steward, site)["habitat"] == [TERM + "lake", TERM + "heath"]
    write(steward, f"<{site}> ex:habitat term:heath, term:river ; ex:elevation fs:nil .", "PATCH")
    write(steward, f"<{site}> ex:habitat term:heath, term:forest .", "DELETE")

    found = said(steward, site)
    assert found["habitat"] == [TERM + "river"]
    assert "elevation" not in found
    assert found["createdBy"] == found["modifiedBy"] == [steward.iri]
    assert found["dateCreated"] < found["dateModified"]


def test_one_bad_subject_refuses_the_whole_document(steward):
    good, bad = new_iri(), new_iri()
    document = f'<{good}> a ex:Site ; rdfs:label "{good}" . <{bad}> a ex:Site ; rdfs:label "{bad}" ; ex:elevation 4.5 .'

    message = "Value is not Literal with datatype xsd:integer"
    expected = {"message": message, "subject": bad, "predicate": EX + "elevation", "value": "4.5"}
    assert violations(send(steward, "PUT", document)) == [expected]
    assert said(steward, good) == {}


@pytest.mark.parametrize(
    ("method", "document", "message"),
    [
        ("PUT", "<{new}> a fs:File ; fs:status 'x' .", "Trying to create a machine-only entity"),
        ("DELETE", "<{file}> a fs:File .", "Trying to change type of a machine-only entity"),
        ("PUT", "<{file}> a ex:Site .", "Trying to change type of a machine-only entity"),
        ("PATCH", "<{file}> rdfs:label 'b.txt' .", "The given model contains a machine-only predicate"),
        ("PATCH", "<{top}> fs:accessMode 'DataPublished' .", "The given model contains a machine-only predicate"),
        ("PUT", "<{new}> fs:canManage <{top}> .", "The given model contains a machine-only predicate"),
        ("PUT", "<{top}/none> rdfs:comment 1, 2 .", "Cannot add resource with URI starting with restricted prefix"),
        ("PUT", "<{new}> a ex:Habitat ; rdfs:label ' Lake ' ; rdfs:comment 1 .", "Duplicate label"),
        ("PUT", "<{file}> ex:aboutSite term:lake .", "Value does not have class ex:Site"),
    ],
)
def test_the_first_check_that_fails_answers_alone(steward, collection, method, document, message):
    filled = document.format(new=new_iri(), file=below(collection, "a.txt"), top=collection)

    assert {each["message"][: len(message)] for each in violations(send(steward, method, filled))} == {message}


def test_labels_are_unique_among_all_types_and_labels_of_an_entity(steward):
    first, second, one, other = new_iri(), new_iri(), unique("a"), unique("b")
    write(steward, f'<{first}> a ex:Kind, ex:OtherKind ; rdfs:label "{one}", "{other}"@nl .')

    refused = send(steward, "PUT", f'<{second}> a ex:OtherKind ; rdfs:label "{other}"@nl .')

    assert violations(refused) == [{"message": "Duplicate label", "subject": second, "predicate": LABEL, "value": None}]
    write(steward, f'<{second}> a ex:ThirdKind ; rdfs:label "{one}" .')


def test_two_entities_may_swap_labels(steward):
    one, other = unique("a"), unique("b")
    first, second = new_site(steward, one), new_site(steward, other)

    write(steward, f'<{first}> rdfs:label "{other}" . <{second}> rdfs:label "{one}" .', "PATCH")

    assert said(steward, first)["label"] == [other]


def test_a_type_that_others_rely_on_stays_and_hidden_files_are_not_named(hub, steward, collection):
    site, file = new_site(steward), below(collection, "a.txt")
    write(steward, f"<{file}> ex:aboutSite <{site}> .")

    assert [each["subject"] for each in violations(send(steward, "DELETE", f"<{site}> a ex:Site ."))] == [file]
    with_no_access = send(hub.new_user(canAddSharedMetadata=True), "DELETE", f"<{site}> a ex:Site .")
    assert [each["subject"] for each in violations(with_no_access)] == [None]
    assert "a.txt" not in with_no_access.text


def test_each_subject_needs_its_own_permission(steward, outsider, collection):
    file, site = below(collection, "a.txt"), new_site(steward)
    write(steward, f'<{file}> rdfs:comment "secret" .')

    for subject in (file, below(collection, "none"), site, steward.workspace):
        refused = send(outsider, "PUT", f'<{subject}> rdfs:comment "mine" .')
        assert refused.json() == {"status": 403, "message": "Access denied", "details": subject}
    assert send(outsider, "PATCH", f'<{file}> rdfs:comment "secret" .').status_code == 403
    write(outsider, f"<{site}> a ex:Site .", "PATCH")
    action(steward, collection, "set_status", status="ReadOnly")
    assert send(steward, "PUT", f'<{file}> dcat:keyword "late" .').status_code == 403


@pytest.mark.parametrize("media_type", ["text/turtle", "application/n-triples", "application/ld+json"])
def test_what_was_read_can_be_sent_back_unchanged(steward, collection, media_type):
    file = below(collection, "a.txt")
    literals = r'"01"^^xsd:integer, 1, 1.50, 1e0, "1"^^xsd:boolean, "x"^^xsd:date, " a\r\n\"é\" "@nl, "", "5 m"^^ex:m'
    write(steward, f"<{file}> ex:any {literals}, ( 1 [ ex:deep () ] ) .")
    before = triples(steward, file)
    read = ok(steward.get("/api/metadata", params={"subject": file}, headers={"Accept": media_type}))

    ok(steward.patch("/api/metadata", content=read.content, headers={"Content-Type": media_type}), 204)

    assert triples(steward, file) == before
    assert said(steward, file)["any"][:9] == ["01", "1", "1.50", "1e0", "1", "x", ' a\r\n"é" ', "", "5 m"]


def test_blank_nodes_and_lists_survive_and_can_be_removed(steward):
    thing = new_iri()
    document = f"<{thing}> ex:has ({' 7' * 1100}), [ ex:n 1 ], [ ex:n 1 ], _:a . _:a ex:next [ ex:next _:a ] ."
    small = f"<{thing}> ex:other ( 1 ( 2 ) [ ex:n 3 ] ) ."
    for _ in range(2):
        write(steward, document + small)
    assert len(triples(steward, thing)) == 4 + 2208 + 10

    write(steward, document, "DELETE")

    left = "".join(f"{each} ." for each in triples(steward, thing) if FS not in each.predicate.value)
    assert isomorphic(rdflib.Graph().parse(data=left), rdflib.Graph().parse(data=PREFIXES + small))


def test_a_blank_node_stays_while_another_subject_holds_it(steward):
    one, other = new_iri(), new_iri()
    write(steward, f"<{one}> ex:has _:x . <{other}> ex:has _:x . _:x ex:part [ ex:n 1 ] .")

    write(steward, f"<{one}> ex:has fs:nil .", "PATCH")

    assert triples(steward, one) == []
    assert len(triples(steward, other)) == 4 + 3


def test_a_dry_run_checks_and_counts_but_changes_nothing(steward):
    site = new_site(steward, more="ex:elevation 1")

    rehearsed = send(steward, "PATCH", f"<{site}> ex:elevation 2 ; ex:protected true .", dryRun="true")

    assert ok(rehearsed, 200).json() == {"subjects": 1, "added": 2, "removed": 1}
    assert violations(send(steward, "PUT", f"<{site}> ex:elevation 2 .", dryRun="true"))
    ok(steward.delete("/api/metadata/", params={"subject": site, "dryRun": "true"}), 200)
    assert said(steward, site).keys().isdisjoint({"protected", "dateDeleted"})


def test_a_workspace_is_edited_through_its_metadata(hub, user):
    workspace, code = hub.new_workspace(user, role="Manager"), unique("code")
    changes = f'rdfs:label "{code}" ; rdfs:comment "Team" ; fs:workspaceDescription "# Us"^^fs:markdown'

    write(user, f'<{workspace}> {changes} ; dcat:keyword "birds" .', "PATCH")

    (listed,) = (each for each in user.get("/api/workspaces/").json() if each["iri"] == workspace)
    assert (listed["code"], listed["title"], listed["comment"]) == (code, "Team", "# Us")
    assert (said(user, workspace)["label"], said(user, workspace)["keyword"]) == ([code], ["birds"])
    taken = send(hub.admin, "PATCH", f'<{hub.new_workspace()}> rdfs:label "{code}" .')
    assert violations(taken)[0]["message"] == "Duplicate label"
    assert violations(send(user, "PATCH", f"<{workspace}> rdfs:label fs:nil ."))


@pytest.mark.parametrize(
    ("media_type", "body", "status", "cause"),
    [
        ("application/xml", "<a/>", 415, "text/turtle"),
        ("text/turtle", "<urn:a> <urn:b> 1 .\n<urn:a> nonsense", 400, "line 2"),
        ("text/turtle", "<relative> <urn:b> 1 .", 400, "scheme"),
        ("text/turtle", "[] <urn:b> 1 .", 400, "Give it an IRI"),
        ("text/turtle", r'<urn:a> <urn:b> "\u0000" .', 400, "NUL"),
        ("text/turtle", "<urn:a> <urn:b> <<( <urn:a> <urn:b> 1 )>> .", 400, "RDF 1.2"),
        ("text/turtle", f"<urn:{'a' * 3000}> <urn:b> 1 .", 400, "at most 2500 bytes"),
        ("application/json", json.dumps({"@context": "http://127.0.0.1/context"}), 400, "never downloaded"),
        ("application/json+ld", "[" * 100_000, 400, "not valid JSON"),
    ],
    ids=range(9),
)
def test_an_unreadable_body_is_refused_with_its_cause(steward, media_type, body, status, cause):
    response = steward.put("/api/metadata/", content=body, headers={"Content-Type": media_type})

    assert cause in ok(response, status).json()["message"]


def test_writes_are_audited_by_subject(hub, steward):
    site = new_site(steward)
    write(steward, f"<{site}> a ex:Site .", "DELETE")
    ok(steward.delete("/api/metadata/", params={"subject": site}))

    records = audit.records_in(hub.data)
    events = [(each["event"], each["user_id"]) for each in records if each.get("iri") == site]
    assert events == [(f"METADATA_{name}", steward.id) for name in ("UPDATED", "DELETED", "MARKED_AS_DELETED")]


def test_a_large_body_is_taken_and_one_past_the_limit_is_not_read(hub, steward):
    write(steward, "#" + " " * 1000 + f"\n#{' ' * 1000}" * 11_000)

    def status_without_sending(headers):
        connection = http.client.HTTPConnection("127.0.0.1", hub.port, timeout=60)
        with closing(connection):
            connection.request("PUT", "/api/metadata/", headers={"Content-Length": str(2**30), **headers})
            return connection.getresponse().status

    signed_in = {"Authorization": steward.get("/api/users/current").request.headers["Authorization"]}
    assert (status_without_sending({}), status_without_sending(signed_in)) == (401, 413)
