"""Setting a hub up without a shell, and backups that watch themselves."""

import json
from datetime import timedelta
from urllib.parse import parse_qsl

import pytest
from sqlalchemy import update

from app.operations.tables import BackupRun
from app.store import schedules
from app.store.tables import Schedule
from app.web.pages import theme
from connectors import colours
from tests.support import postgres, smtp
from tests.support.hubs import ok, wait_for
from tests.support.loopback import Reply, free_port, serve
from tests.support.publishing import publish
from tests.support.staged import StagedHub

SVG = b'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 4 4"><script>alert(1)</script><circle r="2"/></svg>'
HTML = {"Accept": "text/html"}


@pytest.fixture
def new_stage(tmp_path):
    made = []

    def make(**settings):
        made.append(StagedHub(tmp_path / f"hub{len(made)}", **settings))
        return made[-1]

    yield make
    for each in made:
        each.hub.close()


def checks(client):
    return {each["name"]: each for each in ok(client.get("/api/setup")).json()["checks"]}


def trial(client, name):
    answer = ok(client.post(f"/api/setup/checks/{name}")).json()
    return answer["works"], answer["finding"]


def test_a_change_shows_everywhere_at_once_even_in_what_was_cached(new_stage):
    stage = new_stage(site_tagline="Given by a variable")
    dataset = publish(stage.admin, stage.new_workspace())
    record = f"/oai?verb=GetRecord&metadataPrefix=oai_dc&identifier=oai:fairhaven.local:{dataset.id}"
    places = [("/", HTML), (dataset.iri, HTML), ("/fdp", {}), ("/oai?verb=Identify", {}), (record, {})]
    assert not any("Northmoor" in ok(stage.anonymous.get(route, headers=wanted)).text for route, wanted in places)
    typed = {"site_name": " Northmoor  Institute", "contact_email": "data@northmoor.example", "site_colour": "C30"}

    ok(stage.admin.post("/manage/setup", data=typed | {"site_terms": "Be **kind** <b>"}, files={"site_logo": SVG}), 303)

    assert all("Northmoor Institute" in stage.anonymous.get(route, headers=wanted).text for route, wanted in places)
    landing_page, logo = stage.anonymous.get(dataset.iri, headers=HTML).text, stage.anonymous.get("/logo")
    assert all(each in landing_page for each in ("mailto:data@northmoor.example", '"/terms"', "/theme.css"))
    assert "Be <strong>kind</strong> &lt;b&gt;" in ok(stage.anonymous.get("/terms")).text
    ok(stage.anonymous.get("/about"), 404)
    assert (logo.content, logo.headers["Content-Security-Policy"].startswith("sandbox")) == (SVG, True)
    assert ok(stage.admin.get("/api/setup")).json()["settings"]["siteColour"] == "#cc3300"

    assert ok(stage.admin.patch("/api/setup", json={"siteName": None})).json()["settings"]["siteName"] == "Fairhaven"
    ok(stage.admin.delete("/api/setup/logo"))
    assert stage.anonymous.get("/logo").content != SVG


def test_a_fixed_or_wrong_value_is_refused_by_name_and_nothing_changes(new_stage):
    stage = new_stage(site_name="From the file")
    assert "Fixed by SITE_NAME" in ok(stage.admin.get("/manage/setup")).text

    for field, value in (("siteName", "Other"), ("siteColour", "red;}"), ("contactEmail", "nobody")):
        refusal = ok(stage.admin.patch("/api/setup", json={"siteAbout": "Us", field: value}), 400, 409)
        assert refusal.json()["field"] == field
    for content in (b"GIF89a", b"<html/>", b""):
        assert ok(stage.admin.put("/api/setup/logo", content=content), 400).json()["field"] == "siteLogo"

    now = ok(stage.admin.get("/api/setup")).json()
    assert (now["fixed"], now["settings"]["siteName"], now["settings"]["siteAbout"]) == (
        ["siteName"],
        "From the file",
        "",
    )


@pytest.mark.parametrize("colour", ["#ffff00", "#000000", "#ffffff", "#777777", "#0000ff"])
def test_any_colour_gives_readable_text(colour):
    for rule, ground in zip(theme.stylesheet(colour).decode().splitlines(), ("#ffffff", "#11181e"), strict=True):
        accent, tint, on_accent = (f"#{each[:6]}" for each in rule.split("#")[1:])
        assert min(colours.contrast(accent, each) for each in (ground, tint, on_accent)) >= colours.READABLE


def test_every_process_follows_and_the_greeting_is_three_lines(start_hub):
    hub = start_hub("--demo", "--workers", "2", job_threads=0)
    wait_for(lambda: "is running" in hub.log.read_text(), "the greeting")
    assert [line.split()[0] for line in hub.log.read_text().splitlines()] == ["Example", "Sign", "Fairhaven"]
    assert "PUBLICATION_CREATE" in (hub.data / "audit/audit.log").read_text()

    ok(hub.admin.patch("/api/setup", json={"siteName": "Northmoor"}))

    wait_for(lambda: all("Northmoor" in hub.anonymous.get("/login").text for _ in range(20)), "both processes")
    assert trial(hub.admin, "public-url")[0]


def test_a_new_hub_says_what_it_lacks(new_stage):
    stage = new_stage(database_url=postgres.new_database(), oidc_issuer="https://login.example", oidc_client_id="hub")

    found = checks(stage.admin)

    unset = {"contact", "public-url", "oai-identifier", "mail", "dois", "backup", "replica"}
    assert {name: each["state"] for name, each in found.items()} == dict.fromkeys(unset, "unset") | {
        "secret-key": "unsafe",
        "sign-in": "unsafe",
    }
    assert all(each["advice"] for each in found.values())
    overview = ok(stage.admin.get("/manage")).text
    assert ("9 parts" in overview, "Nothing needs" in overview, "mailto:admin@example.org" in overview) == (
        True,
        False,
        False,
    )
    ok(stage.admin.post("/api/setup/checks/mail"), 409)


def test_the_buttons_try_the_real_thing(new_stage, tmp_path):
    def datacite(request):
        known = dict(parse_qsl(request.body.decode())) == {
            "grant_type": "password",
            "username": "A.B",
            "password": right,
        }
        refusal = {"errors": [{"status": "400", "title": "Wrong account ID or password."}]}
        return Reply(json.dumps({"access_token": "a"} if known else refusal), 200 if known else 400)

    with smtp.serve() as mail, serve(datacite) as registry:
        dois = {"datacite_prefix": "10.5072", "datacite_username": "A.B", "datacite_password": (right := "right")}
        places = {"datacite_url": registry.url, "replica_url": str(tmp_path / "replica")}
        stage = new_stage(**mail.settings, **dois, **places, port=free_port())

        assert [trial(stage.admin, name)[0] for name in ("mail", "dois", "replica", "public-url")] == [True] * 3 + [
            False
        ]
        assert len(mail.to(stage.admin)) == 1
        assert not list(tmp_path.glob("replica/blobs/trial*"))
        mail.password = right = "changed"
        assert "535" in trial(stage.admin, "mail")[1]
        assert trial(stage.admin, "dois") == (False, "DataCite answered 400: Wrong account ID or password.")


def test_backups_run_on_schedule_and_report_their_age_and_result(new_stage, tmp_path):
    stage = new_stage(database_url=None, backup_folder=(folder := tmp_path / "backup"))

    def seen():
        lines = ok(stage.admin.get("/api/metrics")).text.splitlines()
        figures = {
            name: float(value)
            for name, value in (each.split() for each in lines if each.startswith("fairhaven_backup"))
        }
        return ok(stage.admin.get("/api/maintenance/attention")).json(), figures

    def three_days_pass():
        with stage.hub.write(None) as tx:
            then = tx.now - timedelta(days=3)
            tx.execute(update(BackupRun).values(since=then, good_as_of=then))
            tx.execute(update(Schedule).where(Schedule.name == "backup").values(next_at=then))

    def the_schedule_fires():
        schedules.fire_due(stage.hub)
        stage.run_jobs()

    assert seen()[0] == {}
    three_days_pass()
    assert (seen()[0], checks(stage.admin)["backup"]["state"]) == ({"overdueBackups": 1}, "unsafe")

    the_schedule_fires()
    concerns, figures = seen()
    assert (concerns, figures["fairhaven_backup_succeeded"], (folder / "backup.json").exists()) == ({}, 1, True)
    assert figures["fairhaven_backup_age_seconds"] < 3600

    (folder / "backup.json").write_text("damaged")
    assert trial(stage.admin, "backup")[0]
    stage.run_jobs()
    concerns, figures = seen()
    assert (concerns, figures["fairhaven_backup_succeeded"]) == ({"failedBackups": 1}, 0)
    assert "cannot be read" in checks(stage.admin)["backup"]["finding"]


def test_the_command_notes_its_backup_too(new_stage, command, tmp_path):
    stage = new_stage(database_url=None)
    stage.port, stage.settings = 8080, {"database_url": None}

    command(stage, "backup", tmp_path / "backup")

    assert checks(stage.admin)["backup"]["state"] == "ok"
