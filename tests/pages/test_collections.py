"""Collections and the file browser, over plain HTTP."""

import httpx
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from sqlalchemy import event

from app.accounts import users
from app.repository import collections, directory_pages, files, workspaces
from tests.support.browser import Session, page_of, text_of
from tests.support.files import below, grant, names, new_collection, properties, put
from tests.support.hubs import ok, unique

MARKUP = '<img src=x onerror="alert(1)"> & <b>'


@pytest.fixture
def collection(user, workspace):
    return new_collection(user, workspace, {"b.txt": b"secret content", "A.txt": b"a", "sub/c.txt": b"c"})


def listed(session, address):
    return session.read(address).xpath("//tr/@data-name")


def test_folders_come_first_and_the_order_can_be_chosen(session, collection):
    assert listed(session, page_of(collection)) == ["sub", "A.txt", "b.txt"]
    assert listed(session, page_of(collection) + "?sort=size&desc=1") == ["sub", "b.txt", "A.txt"]
    assert listed(session, page_of(collection) + "?q=%25") == []


def test_a_large_directory_is_paged_from_the_index_alone(site, monkeypatch):
    monkeypatch.setattr(directory_pages, "SMALL", 5)
    monkeypatch.setattr(directory_pages, "PAGE_SIZE", 3)
    blob, wanted = site.blobs.put([b"x"]), [f"{number}.txt" for number in range(8)]
    with site.read() as db:
        admin = users.by_username(db, "admin")
    with site.write(admin) as tx:
        collections.create(tx, admin, "many", workspaces.create(tx, admin, "team"))
        for name in reversed(wanted):
            files.write(tx, admin, f"many/{name}", blob)

    with site.read() as db:
        connection, statements = db.session.connection(), []
        event.listen(connection, "before_cursor_execute", lambda *call: statements.append(call[2:4]))
        pages = [directory_pages.page(db, admin, "many", directory_pages.View(page=number)) for number in (1, 2, 3)]
        if connection.dialect.name == "sqlite":
            sql, values = statements[-1]
            plan = str(connection.exec_driver_sql(f"EXPLAIN QUERY PLAN {sql}", values).all())
            assert "SCAN" not in plan and "TEMP B-TREE" not in plan, plan

    assert [entry.name for page in pages for entry in page.entries] == wanted
    assert [(page.has_more, page.total) for page in pages] == [(True, None), (True, None), (False, None)]


@pytest.mark.parametrize("name", [MARKUP, "100%25 ?#;+é"])
def test_awkward_names_stay_text_and_reach_their_file(session, user, workspace, name):
    made = session.submit("/collections", name=unique(name), owner=workspace, description=MARKUP)
    [address], [dav] = made.xpath("//*[@id='browser']/@data-address"), made.xpath("//@data-dav")
    put(user, below(dav, f"{name}/{name}.txt"), MARKUP.encode())

    [folder] = session.read(address).xpath("//tbody//a/@href")
    [file] = session.read(folder).xpath("//tbody//a/@href")
    assert session.read(file).xpath("//tr[.//input[@checked]]/@data-name") == [f"{name}.txt"]
    for each in ("/collections", folder, file, f"{file}?part=preview", f"{address}?tab=settings"):
        assert "<img src=x" not in ok(session.get(each)).text
    assert "&lt;img src=x" in session.get(f"{file}?part=preview").text


def test_a_refused_form_comes_back_as_it_was_typed(session, workspace, collection):
    taken = collection.rpartition("/")[2]
    page = session.submit("/collections", 400, name=taken, owner=workspace, description="A long text")
    [field] = page.xpath("//input[@aria-invalid]")
    assert field.value == taken
    assert "already" in text_of(page.get_element_by_id(field.get("aria-describedby")))
    assert page.xpath("//textarea")[0].text.strip() == "A long text"


def test_each_level_of_access_sees_only_its_share(hub, user, collection):
    other = hub.new_user()
    theirs, page = Session(hub.url, other), page_of(collection)
    [file_id] = Session(hub.url, user).read(page).xpath("//tr[@data-name='b.txt']/@data-id")
    content = [f"{page}/b.txt?part=preview", f"{page}?part=zip&ids={file_id}"]
    parts = [f"{page}?part={part}" for part in ("", "listing", "folders", "panel")]
    for address in (*content, *parts, f"{page}?tab=sharing", f"{page}?tab=settings", f"{page}/missing"):
        assert "b.txt" not in ok(theirs.get(address), 403).text
    theirs.submit(page, 403, action="existing", name="b.txt")
    elsewhere = page_of(new_collection(other, hub.new_workspace(other)))
    ok(theirs.get(f"{elsewhere}?part=zip&ids={file_id}"), 404)

    grant(user, collection, other.iri, "List")
    assert "SHA-256" not in text_of(theirs.read(f"{page}/b.txt"))
    assert "Only its managers" in text_of(theirs.read(f"{page}?tab=sharing"))
    for address in content:
        ok(theirs.get(address), 403)

    grant(user, collection, other.iri, "Read")
    assert "secret content" in ok(theirs.get(content[0])).text
    assert "Upload files" not in text_of(theirs.read(page))
    theirs.submit(page, 403, action="delete", name="b.txt")
    theirs.submit(f"{page}?tab=settings", 400, action="delete")
    assert "b.txt" in names(user, collection)


def test_an_operation_on_several_items_does_all_or_nothing(session, user, collection):
    session.submit(page_of(collection), 404, action="delete", name=["A.txt", "missing.txt"])
    assert "A.txt" in names(user, collection)


def test_a_move_onto_a_taken_name_replaces_nothing(session, user, collection):
    put(user, below(collection, "sub/A.txt"), b"other")
    to = collection.rpartition("/")[2] + "/sub"
    answer = ok(session.post(page_of(collection), data={"action": "move", "name": "A.txt", "to": to}))
    assert "“A (2).txt”" in answer.json()["message"]
    assert [user.get(below(collection, f"sub/{name}")).text for name in ("A.txt", "A (2).txt")] == ["other", "a"]


def test_sharing_with_a_person_and_revoking_a_link(hub, session, user, collection):
    other, tab = hub.new_user(), page_of(collection) + "?tab=sharing"
    refused = session.submit(tab, 400, action="person", person=other.username, person_level=3)
    assert "Write is only for the workspace" in text_of(refused.get_element_by_id("field-person-note"))
    session.submit(tab, action="person", person=f"{other.username}@example.org", person_level=2)
    ok(other.get(below(collection, "b.txt")))
    session.submit(tab, action="grant", grant=other.id, grant_level=0)
    ok(other.get(below(collection, "b.txt")), 403)

    link = ok(user.post("/api/shares/", json={"path": below(collection, "b.txt")})).json()
    assert "b.txt" in text_of(session.read("/account/links"))
    session.submit(tab, action="revoke", link=link["id"])
    ok(hub.anonymous.get(link["url"]), 404)


def test_a_collection_through_its_life(hub, session, user, collection):
    admin, new_name = Session(hub.url, hub.admin), unique("renamed")
    session.submit(page_of(collection) + "?tab=settings", action="name", name=new_name)
    collection = below(f"{hub.url}/api/webdav", new_name)
    tab = page_of(collection) + "?tab=settings"

    assert "Set that status first" in text_of(session.submit(tab, 400, action="mode", mode="DataPublished"))
    session.submit(tab, action="status", status="ReadOnly")
    assert "fixed until an administrator" in text_of(session.submit(tab, action="mode", mode="DataPublished"))
    admin.submit(tab, action="unpublish")
    session.submit(tab, action="delete")
    assert new_name not in text_of(session.read("/collections"))
    assert new_name in text_of(session.read(f"/collections?deleted=on&q={new_name}").find(".//table"))
    assert "was deleted" in text_of(session.read(page_of(collection)))

    admin.submit(tab, action="undelete")
    session.submit(tab, action="owner", owner=hub.new_workspace(user))
    assert properties(user, collection)["status"] == "Archived"
    session.submit(tab, action="delete")
    admin.submit(tab, action="purge")
    admin.read(page_of(collection), 404)


def test_a_form_from_another_site_changes_nothing(session, user, collection):
    forged = {"data": {"action": "delete", "name": "b.txt"}, "headers": {"Origin": "https://example.org"}}
    ok(session.post(page_of(collection), **forged), 403)
    assert "b.txt" in names(user, collection)


def test_a_message_is_shown_once_and_as_text(session, user, workspace):
    collection = new_collection(user, workspace, name=unique(MARKUP))
    [message] = session.submit(page_of(collection) + "?tab=settings", action="delete").find_class("flash")
    assert MARKUP in message.text
    assert session.read("/collections").find_class("flash") == []


_ACTIONS = "folder rename copy move revert undelete purge existing person workspace grant revoke status owner quota"
_FIELDS = "name to version below person person_level grant grant_level link status owner member role quota days token"
_QUERIES = "sort page q ids top deleted workspace since"
_ODD = st.sampled_from(["", "b.txt", "sub", "..", "/", "\0", "-1", "9" * 30, "1e999", "²", "a/b", "x" * 300, "2"])


@settings(max_examples=60, suppress_health_check=list(HealthCheck))
@given(data=st.data())
def test_no_input_gives_a_server_error(session, workspace, collection, data):
    page, team = page_of(collection), "/workspaces/" + workspace.rpartition("/")[2]
    parts = [f"{page}{item}?part={part}" for item in ("", "/b.txt") for part in ("", "zip", "folders", "preview")]
    others = [f"{team}/members", f"{team}/settings", "/collections", "/account/tokens/revoke", "/account/links"]
    address = data.draw(st.sampled_from([*parts, f"{page}?tab=sharing", f"{page}?tab=settings", *others]))
    fields = {name: data.draw(_ODD) for name in _FIELDS.split()} | {
        "action": data.draw(st.sampled_from(_ACTIONS.split()))
    }
    query = data.draw(st.dictionaries(st.sampled_from(_QUERIES.split()), _ODD, max_size=2))

    assert session.post(address, data=fields, follow_redirects=False).status_code < 500
    assert session.get(httpx.URL(address).copy_merge_params(query)).status_code < 500
