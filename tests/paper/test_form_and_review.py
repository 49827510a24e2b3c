"""What the form and the review pages tell an author and a reviewer."""

from contextlib import closing

import pytest

from tests.journey.folders import CITATION_CFF
from tests.support.browser import Session, form_values, page_of, text_of
from tests.support.files import action, names, new_collection
from tests.support.hubs import ok, unique

ENOUGH = {"creators.0.name": "Researcher, Example", "license": "CC-BY-4.0"}
EMBARGO = {"access": "embargoed", "embargoUntil": "2999-01-31"}


@pytest.fixture
def author(hub, user):
    with closing(Session(hub.url, user)) as session:
        yield session


def form_of(collection):
    return f"/publications/new?collection={collection.rpartition('/')[2]}"


def send(session, route, step, **changes):
    return session.submit(route, **form_values(session.read(route)) | changes | {"step": step, "agreed": "on"})


def publication_of(user, collection):
    return ok(user.get("/api/publications/", params={"collection": collection})).json()[0]


def test_a_review_is_one_conversation_that_both_sides_see_where_they_work(hub, user, workspace, author):
    curator, collection = hub.new_user(), new_collection(user, workspace, {"a.csv": b"a"})
    catalog = ok(curator.post("/api/catalogs/", json={"title": unique("Catalog ")})).json()["id"]
    ok(curator.put(f"/api/catalogs/{catalog}/members/{user.id}", json={"role": "contributor"}))
    ok(curator.patch(f"/api/catalogs/{catalog}/review-policy", json={"required": True}))
    steward = Session(hub.url, curator)
    send(author, form_of(collection), "publish", catalog=catalog, **ENOUGH, **EMBARGO)
    made = publication_of(user, collection)
    own_page, first = f"/publications/{made['id']}", f"/reviews/{made['review']['id']}"

    assert all(
        "1 submission waiting for your review" in text_of(steward.read(x)) for x in ("/manage", "/access-requests")
    )
    assert "waiting for your review" not in text_of(author.read("/manage"))
    assert "In review" in text_of(author.read("/publications"))
    assert "open to everyone on 31 January 2999" in text_of(steward.read(first))
    assert "Embargoed" in text_of(steward.read(made["iri"]))

    steward.submit(first, step="reject", note="Name the units.")
    assert "Sent back" in text_of(author.read("/publications"))
    assert all("Name the units." in text_of(author.read(each)) for each in (own_page, f"{own_page}/edit"))
    assert "Your message" in text_of(author.submit(first, step="message", note="They are metres.", back="publication"))
    assert "They are metres." in curator.get("/api/notices").json()[0]["text"]
    send(author, f"{own_page}/edit", "publish")

    second = f"/reviews/{publication_of(user, collection)['review']['id']}"
    assert all(each in text_of(steward.read(second)) for each in ("Name the units.", "They are metres."))
    said = [each["kind"] for each in ok(curator.get(f"/api{second}/messages")).json()]
    assert said == ["submitted", "rejected", "message", "submitted"]
    ok(hub.new_user().post(f"/api{second}/messages", json={"text": "Hello"}), 404)
    ok(user.post(f"/api{second}/messages", json={"text": " "}), 400)


def test_a_draft_shows_the_access_that_was_chosen_and_an_embargo_is_told(user, workspace, author):
    collection = new_collection(user, workspace, {"a.csv": b"a"})
    send(author, form_of(collection), "draft", **ENOUGH)
    made = publication_of(user, collection)
    assert "Open access" in text_of(author.read(made["iri"]))

    page = text_of(send(author, f"/publications/{made['id']}/edit", "publish", **EMBARGO))

    assert "The public sees this without the files until 31 January 2999." in page and "everyone sees" not in page
    assert "Under embargo until 31 January 2999" in text_of(author.read(page_of(collection)))


def test_keywords_are_split_at_commas_and_stay_as_they_are_afterwards(user, workspace, author):
    collection = new_collection(user, workspace)
    send(author, form_of(collection), "draft", keywords='bees, pollinators;transects\n"Washington, D.C.", 2,4-D')
    made = publication_of(user, collection)

    send(author, f"/publications/{made['id']}/edit", "draft")

    wanted = ["bees", "pollinators", "transects", "Washington, D.C.", "2,4-D"]
    assert made["keywords"] == publication_of(user, collection)["keywords"] == wanted


def test_a_faulty_citation_file_is_named_with_its_line(user, workspace, author):
    collection = new_collection(user, workspace, {"CITATION.cff": CITATION_CFF.replace("license", "licence").encode()})

    assert "CITATION.cff, line 14: There is no key licence" in text_of(author.read(form_of(collection)))


def test_what_came_over_webdav_is_left_out_unless_it_is_kept(user, workspace, author):
    files = {"a.csv": b"a", "._a.csv": b"b", ".git/config": b"c", ".env": b"d", "key": b"-----BEGIN RSA PRIVATE KEY"}
    collection = new_collection(user, workspace, files)
    review = send(author, form_of(collection), "review", **ENOUGH)
    assert sorted(review.xpath(".//input[@name='keep']/@value")) == ["._a.csv", ".env", ".git", "key"]
    assert len(names(user, collection)) == len(files)

    author.submit(form_of(collection), **form_values(review) | {"step": "publish", "agreed": "on", "keep": ".env"})

    assert (publication_of(user, collection)["public"], names(user, collection)) == (True, [".env", "a.csv"])


def test_in_a_read_only_collection_they_are_pointed_out(user, workspace, author):
    collection = new_collection(user, workspace, {"a.csv": b"a", ".env": b"d"})
    action(user, collection, "set_status", status="ReadOnly")

    assert ".env (likely a secret)" in text_of(send(author, form_of(collection), "review", **ENOUGH))


def test_a_faulty_author_profile_is_refused_at_its_field(user, author):
    page = author.submit("/account/author", 400, orcid="0000-0002-1825-0098")

    assert page.xpath(".//input[@aria-invalid]/@name") == ["orcid"]
    assert user.get("/api/author-profile").json()["orcid"] is None
