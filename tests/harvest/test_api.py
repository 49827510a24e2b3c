"""Sources and runs through the API and the command."""

import base64
import threading

import pytest

from tests.support import oai
from tests.support.harvesting import page, queries, record, scripted
from tests.support.hubs import ADMIN_PASSWORD, fairhaven, ok, unique, wait_for

SOURCES = "/api/harvest/sources"
ADDRESS = "https://data.example.org/oai"


def test_only_administrators_see_or_touch_sources(hub, user):
    source = f"{SOURCES}/{oai.add_source(hub, ADDRESS)['id']}"
    new = {"name": "Mine", "protocol": "fdp", "url": ADDRESS}
    paths = {
        "GET": [SOURCES, source, f"{source}/runs", "/api/harvest/runs", "/api/harvest/runs/1/failures"],
        "POST": [SOURCES, f"{source}/runs"],
        "PATCH": [source],
        "DELETE": [source, "/api/harvest/runs/1"],
    }
    for method in paths:
        for path in paths[method]:
            ok(user.request(method, path, json=new), 403)
            ok(hub.anonymous.request(method, path, json=new), 401)


@pytest.mark.parametrize(
    ("fields", "named"),
    [
        ({"name": " "}, "name"),
        ({"name": "x" * 3000}, "longer"),
        ({"protocol": "ftp"}, "protocol"),
        *(({"url": url}, "url") for url in ("", "data.example.org", "file:///oai", "http://[", "http://a:b/")),
        ({"metadataPrefix": "a b"}, "prefix"),
        ({"set": "a b"}, "setSpec"),
        ({"protocol": "fdp", "set": "a"}, "OAI-PMH"),
        ({"schedule": "sometimes"}, "schedule"),
        ({"repositoryId": "1234"}, "re3data"),
        ({"defaultType": "Stuff"}, "Dataset"),
        ({"password": "alone"}, "together"),
        ({"token": "a\r\nb"}, "token"),
    ],
)
def test_a_bad_source_is_refused_with_the_reason(hub, fields, named):
    source = {"name": unique("Source "), "protocol": "oai-pmh", "url": ADDRESS} | fields

    assert named in ok(hub.admin.post(SOURCES, json=source), 400).json()["message"]
    assert source["name"] not in [each["name"] for each in hub.admin.get(SOURCES).json()]


def test_a_pasted_request_is_taken_apart_and_nothing_is_fetched(hub, served):
    server = served(scripted(page()))

    source = oai.add_source(hub, f" {server.url}/oai?verb=ListRecords&metadataPrefix=datacite&set=a:b&site=1")

    assert (source["url"], source["metadataPrefix"], source["set"]) == (f"{server.url}/oai?site=1", "datacite", "a:b")
    assert server.requests == []
    ok(hub.admin.post(SOURCES, json={"name": source["name"].upper(), "protocol": "fdp", "url": ADDRESS}), 409)


def test_credentials_reach_the_source_and_nobody_else(hub, served):
    server, other = served(scripted(page(record("a")))), served(scripted(page(record("a"))))
    source = oai.add_source(hub, server.url.replace("//", "//reader:s3cret@"))
    encoded, path = base64.b64encode(b"reader:s3cret").decode(), f"{SOURCES}/{source['id']}"

    oai.harvest(hub, source)

    assert {each.headers["Authorization"] for each in server.requests} == {f"Basic {encoded}"}
    shown = "".join(ok(hub.admin.get(each)).text for each in (SOURCES, path, f"{path}/runs", source["catalog"]))
    assert ("s3cret" in shown + hub.log.read_text(), encoded in shown, source["hasCredentials"]) == (False, False, True)
    assert ok(hub.admin.patch(path, json={"schedule": "weekly"})).json()["hasCredentials"]
    assert not ok(hub.admin.patch(path, json={"url": other.url})).json()["hasCredentials"]
    oai.harvest(hub, source)
    assert {each.headers["Authorization"] for each in other.requests} == {None}
    ok(hub.admin.delete(path), 204)


def test_records_are_credited_and_follow_their_source_out_of_sight(hub, served):
    word, doi = unique("word"), f"https://doi.org/10.5072/{unique('x')}"
    repository = oai.Repository()
    repository.put(0, title=[word], identifier=[doi])
    source, twin = (oai.add_source(hub, served(repository.answer).url, private=each) for each in (False, True))
    oai.harvest(hub, source), oai.harvest(hub, twin)

    def found():
        return ok(hub.anonymous.get("/api/datasets", params={"q": word}))

    [result] = found().json()["results"]
    assert (source["name"] in found().text, twin["name"] in found().text) == (True, False)
    assert source["name"] in ok(hub.anonymous.get(result["iri"], headers={"Accept": "text/html"})).text
    ok(hub.anonymous.get(twin["catalog"]), 403)
    ok(hub.admin.patch(f"{SOURCES}/{twin['id']}", json={"private": False}))
    assert found().json()["total"] == 1

    for each in (source, twin):
        ok(hub.admin.delete(f"{SOURCES}/{each['id']}"), 204)

    assert found().json()["total"] == 0
    ok(hub.anonymous.get(result["iri"]), 410)
    ok(hub.admin.get(f"{SOURCES}/{source['id']}"), 404)


def test_a_source_has_one_run_at_a_time(hub, served):
    released = threading.Event()
    source = oai.add_source(hub, served(scripted(lambda _: released.wait(60) and page(record("a")))).url)
    run, runs = oai.start_run(hub, source), f"{SOURCES}/{source['id']}/runs"

    assert oai.start_run(hub, source)["id"] == run["id"]
    ok(hub.admin.post(runs, json={"mode": "full"}), 409)
    ok(hub.admin.post(runs, json={"mode": "sideways"}), 400)
    ok(hub.admin.delete(f"/api/harvest/runs/{run['id']}"), 204)
    released.set()
    ok(hub.admin.delete(f"/api/harvest/runs/{run['id']}"), 409)
    assert oai.harvest(hub, source)["added"] == 1
    assert [each["status"] for each in hub.admin.get(runs).json()] == ["succeeded", "failed"]


def test_the_command_adds_runs_and_lists(hub, served):
    server, name = served(scripted(page(record("a"), record("b", metadata="")), page(record("b")))), unique("[b]")

    def harvest(*arguments):
        return fairhaven("harvest", *arguments, url=hub.url, password=ADMIN_PASSWORD)

    added, again, listed = harvest("add", name, server.url, "--run"), harvest("run", name), harvest("list")

    assert (added.returncode, again.returncode) == (1, 0)
    assert f"{name}: partial. 1 added, 1 failed." in added.stdout
    assert "oai:x:b: The record is not deleted, yet has no metadata." in added.stdout
    [row] = (each for each in listed.stdout.splitlines() if each.startswith(name))
    assert (row.split()[1:4], "succeeded: 1 added" in row) == (["oai-pmh", server.url, "2"], True)


def test_a_killed_run_goes_on_from_its_last_page(start_hub, served):
    hub, repository, killed = start_hub(job_lease_seconds=1), oai.Repository(35), threading.Event()

    def answer(request):
        return None if len(queries(server)) == 3 and killed.wait(60) else repository.answer(request)

    server = served(answer)
    run = oai.start_run(hub, oai.add_source(hub, server.url))
    wait_for(
        lambda: len(queries(server)) == 3 and hub.admin.get(f"/api/harvest/runs/{run['id']}").json()["added"] == 20
    )
    hub.kill()
    killed.set()

    ended = oai.finished(hub.start(), run)

    assert (ended["status"], ended["added"], ended["unchanged"], ended["deleted"]) == ("succeeded", 35, 0, 0)
    assert len(queries(server)) == 5
    assert queries(server)[3] == queries(server)[2]
