from tests.support.files import action, copy, move, properties, propfind, put
from tests.support.hubs import ok

COMMENT = "http://www.w3.org/2000/01/rdf-schema#comment"


def describe(person, url, text):
    turtle = f'<{url}> <{COMMENT}> "{text}" .'
    ok(person.patch("/api/metadata/", content=turtle, headers={"Content-Type": "text/turtle"}))


def said_of(person, url):
    return ok(person.get("/api/metadata/", params={"subject": url}, headers={"Accept": "application/n-triples"})).text


def test_collection_shows_its_description(user, collection):
    assert "comment" not in properties(user, collection)

    describe(user, collection, "Reads <raw> & trimmed")

    [listed] = [each for each in propfind(user, "/api/webdav/") if each.get("iri") == collection]
    assert listed["comment"] == "Reads <raw> & trimmed"


def test_description_survives_saving_and_moving_but_is_not_copied(user, collection):
    url = f"{collection}/table.csv"
    put(user, url)
    describe(user, url, "The counts")

    put(user, f"{url}.tmp")
    move(user, f"{url}.tmp", url, overwrite=True)
    user.delete(url)
    put(user, url)
    move(user, url, f"{collection}/moved.csv")
    copy(user, f"{collection}/moved.csv", f"{collection}/copy.csv")

    assert "The counts" in said_of(user, f"{collection}/moved.csv")
    assert "The counts" not in said_of(user, f"{collection}/copy.csv")
    assert f"#movedTo> <{collection}/moved.csv>" in said_of(user, f"{url}.tmp")


def test_table_of_metadata_needs_no_room_in_the_quota(hub, user, workspace, collection):
    put(user, f"{collection}/a")
    ok(hub.admin.put("/api/quotas/", json={"workspace": workspace, "maxBytes": 0}))

    ok(user.post(collection, data={"action": "upload_metadata"}, files={"file": b"Path,Description\na,The counts\n"}))

    assert "The counts" in said_of(user, f"{collection}/a")
    action(user, collection, "upload_metadata", 400)
