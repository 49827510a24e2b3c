"""A second hub plays Fairspace, behind a gate that lets through only what Fairspace itself has."""

import re
from types import SimpleNamespace

import pytest

from tests.support.files import (
    SHOW_DELETED,
    action,
    below,
    grant,
    history,
    mkcol,
    names,
    new_collection,
    properties,
    publish_data,
    put,
)
from tests.support.hubs import ADMIN_PASSWORD, Person, ok
from tests.support.loopback import Reply, serve
from tests.support.metadata import TERM, load_taxonomy, new_iri, new_site, said, write
from tests.support.provider import identity_provider

AWKWARD = "raw/50% é #1 (a+b).csv"
VERSIONS = [b"one", b"", b"three"]
FAIRSPACES_OWN = re.compile(r"/api/(users|workspaces|webdav|metadata/$|rdf/query)")


@pytest.fixture(scope="module")
def old(start_hub):
    hub = start_hub()
    admin, owner, reader = hub.admin, hub.new_user(canAddSharedMetadata=True), hub.new_user()
    ok(admin.patch("/api/users/", json={"id": admin.id, "canQueryMetadata": True}))
    team, guests = hub.new_workspace(owner), hub.new_workspace(reader)
    data = new_collection(owner, team, {"gone/a": b"a", "gone/earlier": b"b", "flaky": b"whole"}, name="Survey 1")
    for content in VERSIONS:
        put(owner, below(data, AWKWARD), content, "text/x-counts")
    mkcol(owner, f"{data}/empty")
    load_taxonomy(admin)
    retired = new_site(owner, "Dunes")
    ok(owner.delete("/api/metadata/", params={"subject": retired}))
    site, lonely, sample = new_site(owner, "Dunes", "ex:habitat term:heath"), new_site(owner, "Lonely"), new_iri()
    write(owner, f'<{sample}> a ex:Sample ; rdfs:label "S1" ; ex:site <{site}> . <{site}> ex:best <{sample}> .')
    write(owner, f'<{data}> rdfs:comment "Counted" ; ex:keeper <{owner.iri}> . <{data}/gone/a> dcat:keyword "old" .')
    write(owner, f"<{below(data, AWKWARD)}> ex:aboutSite <{site}> ; ex:from <{data}/flaky> ; ex:unit [ ex:name 'n' ] .")
    write(admin, f'<{team}> fs:workspaceDescription "We *count*"^^fs:markdown .')
    for path in ("gone/earlier", "gone"):
        ok(owner.delete(f"{data}/{path}"))
    grant(owner, data, guests, "Read")
    frozen, archived = (new_collection(owner, team, {"f": b"f"}, name=name) for name in ("Frozen", "Archived"))
    publish_data(owner, frozen)
    action(owner, archived, "set_status", status="Archived")
    return SimpleNamespace(**locals())


@pytest.fixture(scope="module")
def gate(old):
    faults = {}

    def answer(request):
        assert FAIRSPACES_OWN.match(request.path)
        assert request.method in ("GET", "PROPFIND") or request.path == "/api/rdf/query"
        if fault := faults.get((request.method, request.path.rpartition("/")[2])):
            return fault
        headers = {name: value for name, value in request.headers.items() if name != "Host"}
        real = old.hub.anonymous.request(
            request.method, request.path, params=request.query, headers=headers, content=request.body
        )
        listing = request.method == "PROPFIND"
        return Reply(
            re.sub(rb"<ns1:sha256>\w+</ns1:sha256>", b"", real.content) if listing else real.content, real.status_code
        )

    with serve(answer) as server:
        server.faults = faults
        yield server


@pytest.fixture(scope="module")
def moved(start_hub, old, gate):
    """The first run meets a damaged file; the second finishes."""
    new = start_hub()

    def run():
        return new.run("import-fairspace", gate.url, "--user", "admin", "--password", ADMIN_PASSWORD)

    gate.faults["GET", "flaky"] = Reply(b"wrong")
    first = run()
    gate.faults.clear()
    gate.requests.clear()
    second = run()
    downloads = [each.path for each in gate.requests if each.method == "GET" and "/webdav/" in each.path]
    ok(new.admin.patch("/api/users/", json={"id": old.owner.id, "password": old.owner.password}))
    owner = Person(new.url, old.owner.username, old.owner.password)
    data = old.data.replace(old.hub.url, new.url)
    return SimpleNamespace(**locals())


def listed(outcome):
    return {subject.rpartition("/")[2]: why for subject, why in (x.split("\t") for x in outcome.stdout.splitlines())}


def test_what_could_not_be_copied_is_listed_and_a_second_run_fetches_only_that(moved):
    assert (moved.first.returncode, set(listed(moved.first))) == (1, {"flaky", "Archived"}), moved.first.stderr
    assert "checksum" in listed(moved.first)["flaky"] and "size only" not in moved.first.stderr
    assert set(listed(moved.second)) == {"Archived"} and "ReadOnly" in moved.second.stdout
    assert moved.downloads == ["/api/webdav/Survey%201/flaky"]
    assert history(moved.owner, f"{moved.data}/flaky") == [b"whole"]


def test_every_version_arrives_with_its_date_and_author(old, moved):
    def story(person, data):
        versions = ok(person.get("/api/versions/", params={"path": below(data, AWKWARD)})).json()
        return [(each["sha256"], each["dateModified"][:19], each["modifiedBy"].split("/")[-1]) for each in versions]

    assert history(moved.owner, below(moved.data, AWKWARD)) == VERSIONS
    assert story(moved.owner, moved.data) == story(old.owner, old.data)
    assert properties(moved.owner, below(moved.data, AWKWARD))["getcontenttype"] == "text/x-counts"


def test_deleted_files_stay_deleted_and_can_come_back(moved):
    assert names(moved.owner, moved.data) == ["empty", "flaky", "raw"]
    assert names(moved.owner, f"{moved.data}/gone", headers=SHOW_DELETED) == ["a", "earlier"]
    assert history(moved.owner, f"{moved.data}/gone/a") == [b"a"]
    assert said(moved.owner, f"{moved.data}/gone/a")["keyword"] == ["old"]


def test_people_workspaces_and_grants_are_the_same(old, moved):
    [team] = [each for each in ok(moved.owner.get("/api/workspaces/")).json() if each["canCollaborate"]]
    data, frozen = (properties(moved.owner, f"/api/webdav/{name}") for name in ("Survey 1", "Frozen"))
    guests, level = data["workspacePermissions"].split()
    members = ok(moved.new.admin.get("/api/workspaces/users/", params={"workspace": guests})).json()

    assert ok(moved.owner.get("/api/users/current")).json()["canAddSharedMetadata"]
    assert (team["iri"], team["title"], team["comment"]) == (data["ownedBy"], "A team", "We *count*")
    assert (data["userPermissions"], level) == (f"{moved.owner.iri} Manage", "Read")
    assert members == {moved.new.admin.iri: "Manager", f"{moved.new.url}/iri/{old.reader.id}": "Member"}
    assert (data["accessMode"], frozen["status"], frozen["accessMode"]) == ("Restricted", "ReadOnly", "DataPublished")


def test_metadata_arrives_with_this_hubs_iris(old, moved):
    file = said(moved.owner, below(moved.data, AWKWARD))

    assert (file["aboutSite"], file["from"], len(file["unit"])) == ([old.site], [f"{moved.data}/flaky"], 1)
    assert said(moved.owner, moved.data)["keeper"] == [moved.owner.iri]
    assert said(moved.owner, old.site)["habitat"] == [f"{TERM}heath"]
    assert said(moved.owner, old.sample)["site"] == [old.site]
    assert said(moved.owner, old.lonely)["label"] == ["Lonely"]
    assert "dateDeleted" in said(moved.owner, old.retired)


def test_a_later_run_catches_up_and_overwrites_nothing_done_here(old, moved):
    put(old.owner, f"{old.data}/flaky", b"newer there")
    put(moved.owner, f"{moved.data}/flaky", b"newer here")
    put(old.owner, f"{old.data}/raw/late", b"late")
    grant(old.owner, old.data, old.reader.iri, "List")

    outcome = moved.run()

    assert set(listed(outcome)) == {"Archived", "flaky", "Survey%201"}
    assert history(moved.owner, f"{moved.data}/flaky") == [b"whole", b"newer here"]
    assert history(moved.owner, f"{moved.data}/raw/late") == [b"late"]


def test_provider_accounts_sign_in_to_their_grants_and_namesakes_get_nothing(old, open_site):
    from app.accounts import sign_in, superadmin, users
    from app.exchange.fairspace_import.run import move_in
    from app.repository import lookup
    from connectors.fairspace import Fairspace
    from connectors.retry import Patience

    token = ok(old.admin.post("/api/tokens/", json={"name": "move", "readOnly": True})).json()["token"]
    with identity_provider() as provider:
        site = open_site(**provider.settings)
        with site.write(None) as tx:
            users.create(tx, superadmin.find(tx), old.reader.username, None, None, None)
        move = move_in(site, Fairspace(site.outbound, old.hub.url, f"Bearer {token}", Patience()), lambda _: None)
        owner = sign_in.with_token(site, provider.token(old.owner.id))

    with site.read() as db:
        assert lookup.locate(db, owner, "Survey 1").rights.can_manage
    assert "--match-usernames" in dict(move.problems)[old.reader.iri]


def test_only_an_administrator_of_the_source_can_start(old, moved):
    outcome = moved.new.run(
        "import-fairspace", old.hub.url, "--user", old.owner.username, source_password=old.owner.password
    )

    assert outcome.returncode == 1 and "no administrator" in outcome.stderr
