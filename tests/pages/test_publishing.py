import re
from contextlib import closing
from urllib.parse import quote, urlencode

import lxml.html
import pytest
from playwright.sync_api import expect

from tests.support.browser import Session, form_values, main_of, text_of
from tests.support.files import below, new_collection, put
from tests.support.hubs import ok, unique, wait_for
from tests.support.loopback import free_port
from tests.support.metadata import write
from tests.support.publishing import FILES, ORCID, publish

ROR = "https://ror.org/04pp8hn57"
ENOUGH = {"creators.0.name": "Researcher, Example", "license": "CC-BY-4.0"}


def values_of(main):
    """What a browser would send of the description's form."""
    return {name: values if values[1:] else values[0] for name, values in form_values(main).items()}


def send(session, route, step, *statuses, **changes):
    fields = values_of(session.read(route)) | changes | {"step": step}
    return main_of(ok(session.post(route, data=fields), *statuses))


def publication_of(user, collection):
    return next(iter(ok(user.get("/api/publications/", params={"collection": collection})).json()), None)


@pytest.fixture
def collection(user, workspace):
    return new_collection(user, workspace, FILES)


@pytest.fixture
def route(collection):
    return f"/publications/new?collection={quote(collection.rstrip('/').rpartition('/')[2], safe='%')}"


def test_a_researcher_publishes_archives_and_withdraws(hub, tab, user, collection):
    write(user, f'<{collection}> rdfs:comment "Counts of wading birds." ; dcat:keyword "birds", "tides" .')
    tab.sign_in(user).visit("/publications")
    tab.check("publications-empty")
    tab.get_by_role("link", name="New publication").click()
    tab.check("publish-choose")
    tab.locator(".choosable a").click()
    tab.get_by_label("Title *").fill("Wading birds <b>counted</b> in the harbour")
    tab.get_by_role("button", name="Add creator").click()
    creators = tab.get_by_role("group", name="Creator", exact=True)
    creators.nth(0).get_by_label("Name").fill("Steward, Example")
    creators.nth(1).get_by_label("Name").fill("Researcher, Example")
    creators.nth(1).get_by_label("ORCID iD").fill("0000-0002-1825-0098")
    creators.nth(1).get_by_role("button", name="Move this creator up").click()
    tab.get_by_label("Licence *", exact=True).select_option("CC-BY-4.0")
    tab.locator("#part-funding summary").click()
    tab.get_by_role("button", name="Add grant").click()
    tab.get_by_label("Funder", exact=True).fill("Example Foundation")
    tab.expect_refusal(400)
    tab.get_by_role("button", name="Review").click()
    expect(tab.locator("[aria-invalid]")).to_be_focused()
    tab.check("publish-describe")

    tab.locator("[aria-invalid]").fill(ORCID)
    tab.keyboard.press("Enter")
    expect(tab.get_by_label("Preview")).to_contain_text("notes/read mé.txt")
    tab.check("publish-review")
    assert publication_of(user, collection) is None
    tab.get_by_label("I have checked this").check()
    tab.get_by_role("button", name="Publish", exact=True).click()
    expect(tab.locator("h1")).to_have_text("Wading birds <b>counted</b> in the harbour")
    made = publication_of(user, collection)
    assert [each["name"] for each in made["creators"]] == ["Researcher, Example", "Steward, Example"]
    assert made["follows"] == ["description", "keywords"]
    assert ok(hub.anonymous.get(f"/datasets/{made['id']}/files/counts.csv")).content == FILES["counts.csv"]

    tab.get_by_role("button", name="Archive", exact=True).click()
    tab.get_by_role("dialog").get_by_role("button", name="Archive").click()
    expect(tab.get_by_role("link", name="See the archived copy")).to_be_visible()
    tab.check("publication")
    wait_for(lambda: ok(user.get(f"/api/datasets/{made['id']}/usage")).json()["downloads"])
    tab.get_by_role("link", name="Usage").click()
    expect(tab.locator(".chart.downloads rect")).to_have_count(1)
    tab.emulate_media(color_scheme="dark")
    tab.check("usage")

    tab.get_by_role("link", name="Overview").click()
    tab.get_by_role("button", name="Withdraw…").click()
    tab.get_by_label("Reason").fill("Counted twice")
    tab.get_by_role("button", name="Withdraw", exact=True).click()
    expect(tab.locator(".notice.bad")).to_contain_text("Counted twice")
    ok(hub.anonymous.get(made["iri"]), 410)
    tab.visit("/publications")
    tab.check("publications")


def test_an_incomplete_draft_is_saved_and_opens_nothing(hub, session, user, collection, route):
    page = send(session, route, "draft", title="Half done")

    draft = publication_of(user, collection)
    assert (draft["state"], draft["title"]) == ("draft", "Half done")
    assert "Name at least one creator" in text_of(page)
    assert "Half done" in text_of(session.read(route))
    put(user, f"{collection.rstrip('/')}/more.txt", b"still writable")
    session.submit(f"/publications/{draft['id']}/withdraw")
    assert publication_of(user, collection) is None


def test_a_refused_publication_leaves_the_collection_as_it_was(session, user, collection, route):
    assert "Choose a license" in text_of(send(session, route, "review"))
    assert "cannot be published" in text_of(send(session, route, "publish", 400, agreed="on"))
    assert "Tick this" in text_of(send(session, route, "publish", 400, **ENOUGH))

    assert publication_of(user, collection) is None
    put(user, f"{collection.rstrip('/')}/more.txt", b"still writable")


@pytest.mark.parametrize(
    ("choice", "access"),
    [({"access": "closed"}, "restricted"), ({"access": "embargoed", "embargoUntil": "2999-01-31"}, "embargoed")],
)
def test_closed_files_stay_closed(hub, session, user, collection, route, choice, access):
    review = text_of(send(session, route, "review", **ENOUGH, **choice))
    send(session, route, "publish", agreed="on", **ENOUGH, **choice)

    made = publication_of(user, collection)
    assert ("counts.csv" in review) == (access == "embargoed")
    assert (made["public"], made["access"]) == (True, access)
    ok(hub.anonymous.get(f"/datasets/{made['id']}/files/counts.csv"), 401)


def test_each_mistake_stands_at_its_field_and_nothing_typed_is_lost(session, route):
    wrong = {
        "creators.0.affiliations.0.ror": "nowhere",
        "contacts.7.email": "no address",
        "related.a.identifier": "not an identifier",
        "places.0.point.latitude": "north",
        "periods.0.end": "soon",
        "languages": "Nolanguageatall",
        "otherLicense": "mine",
        "embargoUntil": "later",
        "version": "9" * 1001,
    }
    right = {
        "creators.0.name": "Researcher, <Example>",
        "creators.0.affiliations.0.name": "Example University",
        "contacts.7.name": "Steward, Example",
        "related.a.relation": "Cites",
        "places.0.point.longitude": "4,9",
        "license": "other",
        "access": "embargoed",
    }

    page = send(session, route, "draft", 400, **wrong, **right)

    assert {each.name for each in page.xpath(".//*[@aria-invalid]")} == set(wrong)
    assert values_of(page).items() >= (wrong | right).items()


def test_editing_keeps_what_the_form_has_no_field_for(session, user, workspace):
    corners = [{"longitude": x, "latitude": y} for x, y in ((1.0, 1.0), (2.0, 1.0), (2.0, 2.0))]
    kept = {
        "keywords": [{"text": "soil, wet", "uri": "https://example.org/terms/soil"}, "mud"],
        "places": [{"polygon": corners}, {"name": "Null Island", "point": {"longitude": 0.0, "latitude": 0.0}}],
        "publisher": {"name": "Example University", "ror": ROR},
    }
    creator = {"name": "Researcher, Example", "affiliations": [{"name": "First"}, {"name": "Second", "ror": ROR}]}
    dataset = publish(user, workspace, creators=[creator], **kept)
    before = ok(user.get(dataset.api)).json()

    send(session, f"/publications/{dataset.id}/edit", "publish", agreed="on", **{"creators.0.orcid": ORCID})

    after = ok(user.get(dataset.api)).json()
    assert after["creators"] == [creator | {"orcid": ORCID}]
    assert {name for name in after if after[name] != before[name]} <= {"creators", "dateModified", "resourceType"}


def test_creators_keep_the_order_of_their_rows_through_the_review(session, user, collection, route):
    order = [f"creators.{row}." for row in "qzbamc"]
    names = {f"{each}name": f"Creator {place}" for place, each in enumerate(order)}

    review = send(session, route, "review", creators=order, **names)
    carried = urlencode([*review.find(".//form").form_values(), ("step", "draft")])
    ok(session.post(route, content=carried, headers={"Content-Type": "application/x-www-form-urlencoded"}))

    assert [each["name"] for each in publication_of(user, collection)["creators"]] == list(names.values())


@pytest.mark.parametrize(
    "odd",
    ["\0", "%", "a/../b", "é" * 3000, '{"name": "\\ud800"}', '{"affiliations": 5}', "[" * 2000],
    ids=lambda text: ascii(text[:12]),
)
def test_odd_input_is_answered(session, collection, route, odd):
    asked = {"collection": odd, "iri": odd, "type": odd, "directory": odd, "q": odd, "is.Sample": odd}
    pages = ["/publications/new", "/metadata", "/metadata/upload", "/metadata-views", "/text-search"]
    names = ["title", "catalog", "license", "embargoUntil", "creators", "creators.0.stored", "places.0.stored"]
    answers = [session.get(each, params={k: v[:500] for k, v in asked.items()}) for each in pages]
    answers += [
        session.post(route, data={"access": "embargoed", "embargoUntil": "2999-01-01", each: odd}) for each in names
    ]
    answers.append(session.get(f"/publications/{quote(odd[:100], safe='')}"))

    assert [each.url for each in answers if each.status_code >= 500] == []


def test_a_withdrawn_publication_is_published_again(hub, session, user, workspace):
    dataset = publish(user, workspace, mode="MetadataPublished")
    assert "Publish again" in text_of(session.submit(f"/publications/{dataset.id}/withdraw"))

    send(session, f"/publications/{dataset.id}/edit", "publish", agreed="on")

    ok(hub.anonymous.get(dataset.iri))
    ok(hub.anonymous.get(dataset.url("files/counts.csv")), 401)


def test_a_new_version_starts_as_a_draft(session, user, workspace):
    dataset = publish(user, workspace, version="1.0")
    taken = dataset.collection.rstrip("/").rpartition("/")[2]

    refused = session.submit(f"/publications/{dataset.id}/versions", 400, name=taken, version="7")
    page = session.submit(f"/publications/{dataset.id}/versions")

    assert refused.find(".//dialog[@data-opened]//input[@name='version']").value == "7"
    assert re.search("Version 2.0 ?Draft Version 1.0 ?Published", text_of(page))


def test_the_notice_on_closed_files_reads_as_sentences(hub, user, workspace):
    with closing(Session(hub.url)) as visitor:
        page = visitor.read(publish(user, workspace, mode="MetadataPublished").iri)
    assert "The files are restricted. Ask for access" in text_of(page)


def test_a_form_that_was_open_meanwhile_does_not_overwrite_unasked(session, user, workspace):
    dataset = publish(user, workspace)
    route = f"/publications/{dataset.id}/edit"
    typed = values_of(session.read(route)) | {"version": "2.0"}
    ok(user.patch(dataset.api, json={"title": "A colleague's title"}))

    refused = session.submit(route, 400, **typed, step="publish", agreed="on")
    assert "differs from theirs in: title, version." in text_of(refused)
    assert ok(user.get(dataset.api)).json()["title"] == "A colleague's title"

    session.submit(route, **values_of(refused), step="publish", agreed="on")
    assert ok(user.get(dataset.api)).json()["version"] == "2.0"


def test_a_collection_opens_only_when_its_review_is_passed(hub, session, user, collection, route):
    catalog = ok(user.post("/api/catalogs/", json={"title": unique("Reviewed "), "state": "published"})).json()["id"]
    reviewer, colleague = hub.new_user(), hub.new_user(canViewPublicData=True)
    policy = {"required": True, "reviewers": [reviewer.username]}
    ok(user.patch(f"/api/catalogs/{catalog}/review-policy", json=policy))

    assert "Submit for review" in text_of(send(session, route, "review", catalog=catalog, **ENOUGH))
    assert "waits for the catalog" in text_of(send(session, route, "publish", agreed="on", catalog=catalog, **ENOUGH))
    draft = publication_of(user, collection)
    file = f"/datasets/{draft['id']}/files/counts.csv"
    assert draft["state"] == "draft"
    ok(colleague.get(below(collection, "counts.csv")), 403)
    ok(user.put(below(collection, "counts.csv"), content=b"too late"), 403)
    assert ok(reviewer.get(file)).content == FILES["counts.csv"]
    assert "opens them to everyone" in ok(reviewer.get(f"/reviews/{draft['review']['id']}")).text

    ok(reviewer.post(f"/api/reviews/{draft['review']['id']}/reject", json={"note": "Leave the names out."}))
    ok(user.put(below(collection, "counts.csv"), content=b"without names"))
    assert "you have None" in ok(colleague.get(below(collection, "counts.csv")), 403).text

    send(session, f"/publications/{draft['id']}/edit", "publish", agreed="on")
    ok(reviewer.post(f"/api/reviews/{publication_of(user, collection)['review']['id']}/accept"))
    assert ok(hub.anonymous.get(file)).content == b"without names"


@pytest.fixture(scope="module")
def prefixed_hub(start_hub):
    port = free_port()
    hub = start_hub(port=port, public_url=f"http://127.0.0.1:{port}/hub")
    hub.url += "/hub"
    return hub


def test_every_address_keeps_to_the_path_prefix(prefixed_hub):
    hub = prefixed_hub
    dataset = publish(hub.admin, hub.new_workspace(), name="pilot")
    about = urlencode({"iri": f"{hub.url}/api/webdav/pilot/counts.csv"})
    routes = [
        *(f"/publications{each}" for each in ("", "/new", *(f"/{dataset.id}{p}" for p in ("", "/edit", "/actions")))),
        *(f"/metadata{each}?{about}" for each in ("", "/history", "/panel")),
        f"/datasets/{dataset.id}/usage",
        "/metadata-views?view=Resource",
        "/text-search?q=counts",
        "/sparql-query",
    ]

    with closing(Session(hub.url, hub.admin)) as session:
        for route in routes:
            addresses = re.findall('="(/[^"]*)"', ok(session.get(route)).text)
            assert addresses and all(each.startswith("/hub") for each in addresses), route


def test_a_request_is_cancelled_and_a_dataset_opts_in_and_out(prefixed_hub):
    hub = prefixed_hub
    user, absent = hub.admin, f"http://127.0.0.1:{free_port()}"
    ok(user.post("/api/peers/", json={"id": absent, "inbox": f"{absent}/inbox/", "hosts": ["127.0.0.1"]}))
    dataset = publish(user, hub.new_workspace())
    policy = {"mode": "opt-in", "bot": absent}
    ok(user.put(f"/api/preservation/catalogs/{dataset.catalog.rpartition('/')[2]}", json=policy))
    route = f"/publications/{dataset.id}/archive"

    with closing(Session(hub.url, user)) as session:
        waiting = session.submit(route, bot=absent)
        assert "asked already" in text_of(session.submit(route, bot=absent))
        cancelled = session.submit(f"{route}/cancel", request=waiting.find(".//input[@name='request']").value)
        assert "Waiting for an answer" in text_of(waiting)
        assert "Cancelled" in text_of(cancelled)
        assert "Opt out" in text_of(session.submit(f"{route}/automatic", wanted="yes"))
        assert "Opt in" in text_of(session.submit(f"{route}/automatic", wanted="no"))


def test_strangers_are_refused_and_see_usage_only_once_it_is_opened(hub, session, user, workspace, route):
    dataset = publish(user, workspace, title=unique("Mine "))
    usage = f"/datasets/{dataset.id}/usage"

    with closing(Session(hub.url, hub.new_user())) as stranger:
        for each in (route, f"/publications/{dataset.id}", f"/publications/{dataset.id}/edit", usage):
            stranger.read(each, 403)
        stranger.submit(f"/publications/{dataset.id}/archive", 403)
        assert ok(stranger.get(f"/publications/{dataset.id}/actions")).text == ""
        assert dataset.title not in text_of(stranger.read("/publications"))
    session.submit(usage, public="yes")

    shown = lxml.html.fromstring(ok(hub.anonymous.get(f"{usage}?period=year")).text)
    assert len(shown.xpath("//details//tbody/tr")) == 12
    assert "Signed-in readers" not in text_of(shown)
