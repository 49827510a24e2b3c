import pytest

from tests.support.hubs import ok, unique

PARTNER = "/api/metadata-sources/partner"


def test_a_second_hubs_vocabulary_and_metadata_are_reached_as_the_caller(front, partner, provider, client):
    token = provider.token(unique("reader"))
    here, there = client(front, token), client(partner, token)
    subject = f"https://example.org/{unique('thing')}"
    statement = f'<{subject}> <http://www.w3.org/2000/01/rdf-schema#comment> "Seen from afar" .'
    write = {"content": statement, "headers": {"Content-Type": "text/turtle"}}

    assert ok(here.put(f"{PARTNER}/metadata/", **write), 403).json()["details"] == subject
    me = ok(there.get("/api/users/current")).json()
    ok(partner.admin.patch("/api/users/", json={"id": me["id"], "canAddSharedMetadata": True}))
    ok(here.put(f"{PARTNER}/metadata/", **write), 204)

    said = ok(here.get(f"{PARTNER}/metadata", params={"subject": subject}, headers={"Accept": "application/n-triples"}))
    assert statement in said.text and said.headers["Content-Type"].startswith("application/n-triples")
    assert ok(here.get(f"{PARTNER}/vocabulary/")).content == ok(there.get("/api/vocabulary/")).content
    assert "identity provider" in ok(front.admin.get(f"{PARTNER}/vocabulary/"), 403).json()["message"]


def test_a_shared_account_reads_views_and_changes_nothing(front, spy):
    ok(front.admin.post("/api/metadata-sources/spy/views/count", json={"view": "Sample"}))

    asked = spy.requests[-1]
    assert (asked.path, asked.headers["Authorization"]) == ("/api/views/count", "Bearer for the spy")
    assert b"Sample" in asked.body
    ok(front.admin.delete("/api/metadata-sources/spy/metadata/", params={"subject": "https://example.org/a"}), 403)
    assert spy.requests[-1] is asked


@pytest.mark.parametrize("path", ["spy/users/", "spy/webdav/a", "spy/metadata-sources/", "own/views/", "none/views/"])
def test_nothing_else_is_proxied(front, path):
    assert ok(front.admin.get(f"/api/metadata-sources/{path}"), 404).json()["status"] == 404
