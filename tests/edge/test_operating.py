"""Probes, metrics, logs, proxies and the rate limit, on a hub of two processes behind a pretended proxy."""

import json
import os
import signal

import httpx
import psutil
import pytest
from prometheus_client.parser import text_string_to_metric_families

from tests.support.files import new_collection
from tests.support.hubs import ok, wait_for

TOKEN = "the metrics token of this test"
PER_MINUTE = 20


@pytest.fixture(scope="module")
def hub(start_hub):
    return start_hub(
        "--workers=2",
        log_format="json",
        access_log=True,
        metrics_token=TOKEN,
        trusted_proxies="127.0.0.1, 198.51.100.0/24",
        requests_per_minute=PER_MINUTE,
    )


def scrape(hub):
    text = ok(httpx.get(f"{hub.url}/api/metrics", headers={"Authorization": f"Bearer {TOKEN}"}, verify=False)).text
    families = text_string_to_metric_families(text)
    return {(each.name, *each.labels.values()): each.value for family in families for each in family.samples}


def logged(hub, response):
    def entry():
        lines = map(json.loads, hub.log.read_text().split("\n")[:-1])
        return next((line for line in lines if line.get("request_id") == response.headers["x-request-id"]), None)

    return wait_for(entry, "the request's log line")


def test_probes_are_open_and_readiness_follows_the_upload_folder(hub):
    assert ok(hub.anonymous.get("/api/health/ready")).json() == {"status": "UP"}
    staging = next(hub.data.rglob("staging"))
    aside = staging.rename(staging.with_name("aside"))
    try:
        ok(hub.anonymous.get("/api/health/ready"), 503)
        ok(hub.anonymous.get("/api/health/live"))
    finally:
        aside.rename(staging)


def test_metrics_are_for_the_token_and_administrators(hub, user):
    ok(hub.anonymous.get("/api/metrics"), 401)
    ok(hub.anonymous.get("/api/metrics", headers={"Authorization": "Bearer another"}), 401)
    ok(user.get("/api/metrics"), 403)
    ok(hub.anonymous.get("/api/users/", headers={"Authorization": f"Bearer {TOKEN}"}), 401)
    assert 'fairhaven_store_up{store="database"} 1.0' in ok(hub.admin.get("/api/metrics")).text


def test_counts_cover_all_processes_and_outlive_one(hub):
    wait_for(lambda: scrape(hub)["fairhaven_processes",] == 2)
    key = ("fairhaven_requests_total", "oai", "2xx")
    ask = {"params": {"verb": "Identify"}, "headers": {"Connection": "close"}}
    answers = [ok(hub.anonymous.get("/oai", **ask)) for _ in range(40)]
    assert len({answer.headers["x-request-id"][:12] for answer in answers}) == 2
    wait_for(lambda: scrape(hub)[key] == 40)
    assert scrape(hub)["fairhaven_request_seconds_count", "oai"] == 40

    victim = psutil.Process(hub.process.pid).children()[0].pid
    os.kill(victim, signal.SIGKILL)
    wait_for(lambda: not psutil.pid_exists(victim))
    wait_for(lambda: scrape(hub)["fairhaven_processes",] == 2)

    assert {scrape(hub)[key] for _ in range(8)} == {40}


def test_the_log_names_the_request_and_no_secret(hub, user, workspace):
    name = new_collection(user, workspace, {"a.txt": b"a"}).rpartition("/")[2]
    link = ok(user.post("/api/shares", json={"path": f"{name}/a.txt"})).json()["url"]

    entry = logged(hub, ok(hub.anonymous.get(link, params={"access_token": "hush-hush"})))

    assert (entry["method"], entry["path"], entry["status"]) == ("GET", "/share/***/a.txt", 200)
    for secret in (link.split("/")[-2], "hush-hush", user.password, TOKEN):
        assert secret not in hub.log.read_text()


def test_a_proxy_names_the_client_and_the_request(hub):
    headers = {"X-Forwarded-For": "192.0.2.66, 203.0.113.5, 198.51.100.9", "X-Request-ID": "from-the-proxy"}
    entry = logged(hub, hub.anonymous.get("/api/health", headers=headers))
    assert (entry["client"], entry["request_id"]) == ("203.0.113.5", "from-the-proxy")


def test_nobody_else_does(hub):
    headers = {"X-Forwarded-For": "203.0.113.5", "X-Request-ID": "from-a-stranger"}
    with httpx.Client(transport=httpx.HTTPTransport(local_address="127.0.0.2", verify=False)) as stranger:
        entry = logged(hub, stranger.get(f"{hub.url}/api/health", headers=headers))
    assert entry["client"] == "127.0.0.2"
    assert entry["request_id"] != "from-a-stranger"


def test_wrong_passwords_count_against_the_client_and_not_its_proxy(hub, user):
    def attempt(address, password):
        options = {"auth": (user.username, password), "headers": {"X-Forwarded-For": address}}
        return hub.anonymous.get("/api/users/current", **options).status_code

    assert [attempt("203.0.113.7", "wrong") for _ in range(11)] == [401] * 10 + [429]
    assert attempt("203.0.113.8", user.password) == 200


def test_the_rate_limit_stops_one_address_only(hub):
    def ask(address):
        return hub.anonymous.get("/api/health/live", headers={"X-Forwarded-For": address})

    # Two processes count, and a minute may end on the way.
    answers = [ask("203.0.113.9") for _ in range(4 * PER_MINUTE + 1)]

    assert {answer.status_code for answer in answers[:PER_MINUTE]} == {200}
    refusal = next(answer for answer in answers if answer.status_code == 429)
    assert 1 <= int(refusal.headers["retry-after"]) <= 60
    assert scrape(hub)["fairhaven_requests_throttled_total",] >= 1
    ok(ask("203.0.113.10"))
