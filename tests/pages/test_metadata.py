from contextlib import closing
from urllib.parse import urlencode

import lxml.html
import pytest
from playwright.sync_api import expect

from app.metadata.forms import profile
from app.web.pages import rendering
from app.web.pages.metadata import inputs
from app.web.pages.posted import Form
from tests.support.browser import Session, form_values, main_of, text_of
from tests.support.files import below, new_collection
from tests.support.hubs import ok, unique
from tests.support.metadata import EX, PREFIXES, load_taxonomy, new_site, said, write
from tests.support.views import Local

COMMENT = "http://www.w3.org/2000/01/rdf-schema#comment"
LABEL = "http://www.w3.org/2000/01/rdf-schema#label"


def at(page, iri):
    return f"/metadata{page}?{urlencode({'iri': iri})}"


def form_of(session, route):
    return form_values(session.read(route))


def errors_of(response):
    fields = main_of(ok(response, 400)).xpath(".//div[contains(@class, 'property')][.//p[@class='error']]")
    return {text_of(each.find("label")): text_of(each.find(".//p[@class='error']")) for each in fields}


@pytest.fixture
def name():
    return unique("survey")


@pytest.fixture
def collection(user, workspace, name):
    return new_collection(user, workspace, {"north/counts.csv": b"7", "north/notes.txt": b"n"}, name=name)


@pytest.fixture
def file(collection):
    return below(collection, "north/counts.csv")


def test_a_file_is_described_in_the_side_panel(hub, tab, user, name, file):
    load_taxonomy(hub.admin)
    label = unique("Mudflat ")
    site = new_site(hub.admin, label, 'rdfs:comment "Dry at low tide." ; ex:habitat term:salt-marsh ; ex:elevation 2')
    tab.sign_in(user).visit(f"/collections/{name}/north/counts.csv")
    tab.get_by_role("button", name="Edit the metadata of counts.csv").click()
    tab.get_by_label("Description").fill("Counted <i>twice</i>")
    tab.get_by_label("Keywords", exact=True).fill("birds")
    tab.get_by_role("button", name="Add another value of Keywords").click()
    tab.keyboard.type("tides")
    tab.get_by_role("combobox", name="About site").fill(label[:-2])
    expect(tab.get_by_role("option", name=label)).to_be_visible()
    tab.keyboard.press("ArrowDown")
    tab.keyboard.press("Enter")
    tab.get_by_label("Replicates").fill("0")

    tab.get_by_role("checkbox", name="counts.csv").uncheck()
    expect(tab.get_by_role("button", name="Edit the metadata of north")).to_be_visible()
    tab.get_by_role("checkbox", name="counts.csv").check()
    tab.get_by_role("button", name="Save").click()
    expect(tab.locator(".metadata-card .error")).to_have_text("Give 1 or more.")
    expect(tab.get_by_label("Replicates")).to_be_focused()
    tab.get_by_role("combobox", name="Method").click()
    expect(tab.get_by_role("option", name="Field count")).to_be_visible()
    tab.check("panel-editing")
    tab.get_by_role("option", name="Field count").click()
    tab.get_by_label("Replicates").fill("3")
    tab.get_by_role("button", name="Save").click()
    expect(tab.locator(".metadata-card dl")).to_contain_text("Counted <i>twice</i>")
    stored = said(user, file)
    assert (sorted(stored["keyword"]), stored["aboutSite"], stored["replicates"]) == (["birds", "tides"], [site], ["3"])
    tab.locator(".ancestor summary").last.click()
    expect(tab.get_by_role("button", name=f"Edit the metadata of {name}")).to_be_visible()
    tab.check("panel")

    tab.get_by_role("link", name=label).click()
    tab.check("entity")
    tab.get_by_role("link", name="counts.csv").click()
    write(user, f"<{file}> ex:replicates 4 .", "PATCH")
    tab.get_by_role("link", name="History").click()
    expect(tab.locator(".removed")).to_have_text("Removed: 3")
    tab.check("entity-history")
    tab.visit(f"/metadata/upload?directory={name}/north")
    tab.check("metadata-upload")


def test_mistakes_stand_at_their_fields_and_nothing_is_saved(session, user, file):
    typed = {COMMENT: "Kept", f"{EX}temperature": "warm", f"{EX}method": "Guessing", f"{EX}measuredOn": "someday"}

    answer = session.post(at("/edit", file), data=form_of(session, at("/edit", file)) | typed)

    assert set(errors_of(answer)) == {"Temperature", "Method", "Measured on"}
    assert all(value in answer.text for value in typed.values())
    assert "comment" not in said(user, file)


def test_two_editors_do_not_undo_each_other(session, user, file):
    write(user, f'<{file}> rdfs:comment "First" ; ex:replicates 1 ; ex:measuredOn "2024-03-15+02:00"^^xsd:date .')
    form = form_of(session, at("/edit", file))
    write(user, f'<{file}> rdfs:comment "Theirs" .', "PATCH")

    ok(session.post(at("/edit", file), data=form | {f"{EX}replicates": ""}))
    stored = said(user, file)
    clash = session.post(at("/edit", file), data=form | {COMMENT: "Mine", f"{EX}replicates": ""})

    assert (stored["comment"], stored["measuredOn"], stored.get("replicates")) == (
        ["Theirs"],
        ["2024-03-15+02:00"],
        None,
    )
    assert "“Theirs”" in errors_of(clash)["Description"]
    ok(session.post(at("/edit", file), data=dict(main_of(clash).find(".//form").form_values())))
    assert said(user, file)["comment"] == ["Mine"]


def test_an_entity_is_made_deleted_and_restored(hub, tab, session):
    route, label = f"/metadata/new?{urlencode({'type': f'{EX}Site'})}", unique("Dune ")
    session.read(route, 403)

    with closing(Session(hub.url, hub.admin)) as steward:
        form = form_of(steward, route)
        assert errors_of(steward.post(route, data=form)) == {"Label *": "Fill this in."}
        iri = ok(steward.post(route, data=form | {LABEL: label, f"{EX}protected": "true"})).url.params["iri"]
        assert "already" in errors_of(steward.post(route, data=form | {LABEL: label}))["Label *"]
        assert "Restore" in text_of(steward.submit(at("/deleted", iri), deleted="yes"))
        steward.submit(at("/deleted", iri), deleted="no")

    stored = said(hub.admin, iri)
    assert (stored["label"], stored["protected"], stored.get("dateDeleted")) == ([label], ["true"], None)
    session.read(at("/edit", iri), 403)
    tab.sign_in(hub.admin).visit("/metadata/new")
    tab.check("entity-classes")
    tab.get_by_role("link", name="Sample").click()
    tab.check("entity-new")


def test_a_workspace_is_described_in_markdown(hub, tab, session, workspace):
    tab.sign_in(hub.admin).visit(at("", workspace))
    tab.get_by_role("link", name="Open the workspace").click()
    tab.get_by_role("button", name="Edit the metadata").click()
    tab.get_by_label("Workspace description").fill("We count **birds** <script>alert(1)</script>")
    tab.check("workspace-editing")
    tab.get_by_role("button", name="Save").click()
    expect(tab.locator("main strong", has_text="birds")).to_have_count(1)

    page = session.read(at("", workspace))

    assert (page.findtext(".//dd//strong"), page.find(".//script")) == ("birds", None)
    assert "Edit" not in text_of(page)


def test_what_a_stranger_may_not_read_is_neither_shown_nor_changed(hub, session, user, file):
    site = new_site(hub.admin)
    write(user, f"<{file}> ex:aboutSite <{site}> .")
    form = form_of(session, at("/edit", file)) | {COMMENT: "Defaced"}

    with closing(Session(hub.url, hub.new_user())) as stranger:
        for page in ("", "/card", "/panel", "/history", "/edit"):
            ok(stranger.get(at(page, file)), 403)
        ok(stranger.post(at("/card", file), data=form), 403)
        assert "counts.csv" not in text_of(stranger.read(at("", site)))
        stranger.read(at("", "not an IRI"), 400)
        stranger.read(at("", "https://example.org/unknown"), 404)

    assert "counts.csv" in text_of(session.read(at("", site)))
    assert "comment" not in said(user, file)


def test_a_table_is_saved_whole_or_refused_with_its_line(session, user, name, file):
    route = f"/metadata/upload?directory={name}/north"

    refused = session.post(route, files={"table": ("t.csv", b"Path,Replicates\ncounts.csv,2\nnotes.txt,many\n")})
    assert "Line 3" in text_of(main_of(ok(refused, 400)))
    assert "replicates" not in said(user, file)
    ok(session.post(route, files={"table": ("t.csv", b"Path;Replicates\ncounts.csv;2\n")}))

    assert said(user, file)["replicates"] == ["2"]


def test_a_form_follows_a_model_of_the_site(open_site, tmp_path):
    (shapes := tmp_path / "model.ttl").write_text(
        f"""{PREFIXES} fs:Collection sh:property
            [ sh:name "Stage" ; sh:path ex:stage ; sh:in ("raw" "clean") ; sh:maxCount 1 ],
            [ sh:name "Motto" ; sh:path ex:motto ; sh:datatype rdf:langString ],
            [ sh:name "Source" ; sh:path ex:source ; sh:nodeKind sh:BlankNodeOrIRI ] ."""
    )
    local = Local(open_site(vocabulary=shapes))
    iri = local.collection("survey")
    local.say(f'<{iri}> ex:motto "Zee"@nl ; ex:source [ rdfs:label "A logbook" ] .')

    def find(db):
        return profile.of(db, local.user, iri)

    def read(template, **context):
        with local.site.read() as db:
            controls = inputs.controls(db, local.user, find(db), Form())
            html = rendering.render(local.site, template, subject=find(db), controls=controls, **context)
        return lxml.html.fromstring(html.decode())

    shown = read("metadata/card.html", form=Form()).find("form")
    typed = {f"{EX}stage": "clean", f"{EX}motto": ["Zee", "Mer@fr"], f"{EX}source": "https://example.org/log"}
    form = Form(dict(shown.form_values()) | typed)
    inputs.save(local.site, local.user, form, find)

    assert shown.inputs[f"{EX}stage"].value_options == ["", "raw", "clean"]
    assert form.errors == {}
    card = text_of(read("metadata/card.html"))
    assert all(each in card for each in ("clean", "Zee nl", "Mer fr", "A logbook", "https://example.org/log"))
