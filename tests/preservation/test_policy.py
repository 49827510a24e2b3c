"""The policy says what the site has promised and what the hub does, and nothing else."""

from contextlib import closing, suppress

import pytest

from app.preservation.policy import document, ndsa, promises
from app.preservation.vault import replica
from app.store.jobs import Later
from tests.support.browser import Session, text_of
from tests.support.hubs import ok
from tests.vault.test_fixity import admin_of, audit, upload

PROMISES = "/api/preservation/site-policy/promises"


def provisions(site):
    with site.read() as db:
        return {each.title: each for section in document.compose(db).sections for each in section.provisions}


def levels(site):
    with site.read() as db:
        return {each.name: (each.level, each.next) for each in ndsa.assess(db, admin_of(site))}


def test_a_hub_without_set_up_claims_nothing(open_site):
    said = provisions(site := open_site(fixity_schedule="never"))

    assert said["Copies"].text == "The hub keeps one copy of the vault, and no replica."
    assert said["Virus check"].text == "Files are not checked for viruses."
    assert said["Fixity checks"].text.startswith("No regular audit")
    assert said["Last audit"].text == "No audit has been completed yet."
    assert {said[title].basis for title in ("Retention", "Level of curation", "Succession")} == {"unstated"}
    assert all(each.responsible for each in said.values())
    assert levels(site)["Integrity"] == (0, ["Set CLAMD_URL, and not CLAMD_MAX_BYTES."])


def test_the_policy_and_the_levels_follow_the_configuration(open_site, tmp_path):
    (tmp_path / "b").write_text("not a folder")
    site = open_site(replica_urls=f"{tmp_path}/a,{tmp_path}/b", clamd_url="unix:///nowhere", preferred_formats="fmt/11")
    upload(site, b"content")
    with suppress(Later):
        replica.replicate_blobs(site, replica.ReplicateBlobs())
    audit(site)
    with site.write(admin := admin_of(site)) as tx:
        promises.replace(tx, admin, promises.Promises(practices=ndsa.practices()), ndsa.practices())

    said, reached = provisions(site), levels(site)

    assert "3 copies" in said["Copies"].text and "1 replica cannot be counted on" in said["Copies"].text
    assert "was not complete" in said["Last audit"].text
    assert not any(str(tmp_path) in each.text for each in said.values())
    assert reached.pop("Storage") == (1, ["Have two replicas in REPLICA_URLS that are up to date."])
    assert list(reached.values()) == [(4, [])] * 4


@pytest.fixture
def browser(hub):
    with closing(Session(hub.url, hub.admin)) as session:
        yield session
    ok(hub.admin.put(PROMISES, json={}))


def test_an_administrator_writes_the_promises_and_everyone_reads_them(hub, browser):
    fields = {"retention": "Ten years <at least>.", "retention_by": "The library", "curation": "basic"}
    assert "Say what" in text_of(browser.submit("/manage/policy", 400, **fields, funding_by="The faculty"))
    browser.submit("/manage/policy", **fields)
    assert "1 of 4Control" in text_of(browser.submit("/manage/ndsa", practices=["agents-decided"]))

    with closing(Session(hub.url)) as visitor:
        page = visitor.read("/preservation-policy")

    titles = ["Objectives and scope", "Ingest", "Archival storage", "Data management", "Administration"]
    assert [each.text[3:] for each in page.iter("h2")] == [*titles, "Preservation planning", "Access"]
    assert "Ten years <at least>. A promise of the site. Responsible: The library" in text_of(page)
    assert "Basic: deposits are checked briefly" in text_of(page)
    assert hub.admin.get(PROMISES).json()["practices"] == ["agents-decided"]
    assert browser.read("/manage/policy").find(".//textarea[@name='retention']").text.strip() == fields["retention"]


@pytest.mark.parametrize(
    "body",
    [
        {"promises": {"weather": {"text": "Fine"}}},
        {"practices": ["logs"]},
        {"operator": "x" * 201},
        {"retention": "10"},
    ],
)
def test_what_cannot_be_stored_as_meant_is_refused(hub, body):
    ok(hub.admin.put(PROMISES, json=body), 400)


def test_the_root_and_every_page_lead_to_the_policy(hub):
    root = hub.anonymous.get("/fdp", headers={"Accept": "application/n-triples"}).text

    assert f"policy> <{hub.url}/preservation-policy>" in root
    assert 'href="/preservation-policy"' in hub.anonymous.get("/fdp", headers={"Accept": "text/html"}).text
