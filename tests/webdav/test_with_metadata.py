from tests.support.files import action, copy, move, properties, propfind, put
from tests.support.hubs import ok
from tests.support.metadata import new_site, said, write


def describe(person, url, text):
    write(person, f'<{url}> rdfs:comment "{text}" .')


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

    assert said(user, f"{collection}/moved.csv")["comment"] == ["The counts"]
    assert "comment" not in said(user, f"{collection}/copy.csv")
    assert said(user, f"{url}.tmp") == {"movedTo": [f"{collection}/moved.csv"]}


def test_table_of_metadata_needs_no_room_in_the_quota(hub, user, workspace, collection):
    put(user, f"{collection}/a")
    ok(hub.admin.put("/api/quotas/", json={"workspace": workspace, "maxBytes": 0}))

    ok(user.post(collection, data={"action": "upload_metadata"}, files={"file": b"Path,Description\na,The counts\n"}))

    assert said(user, f"{collection}/a")["comment"] == ["The counts"]
    action(user, collection, "upload_metadata", 400)


def test_links_are_listed_on_request(hub, user, collection):
    site = new_site(hub.admin)
    put(user, f"{collection}/a")
    put(user, f"{collection}/b")
    write(user, f"<{collection}/a> ex:aboutSite <{site}> .")

    listed = propfind(user, collection, headers={"With-Metadata-Links": "true"})

    assert [item.get("metadataLinks") for item in listed] == [None, site, None]
    assert "metadataLinks" not in properties(user, f"{collection}/a")
