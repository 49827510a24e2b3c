"""A real server process, with its own threads, killed while it is busy."""

import threading
from concurrent.futures import ThreadPoolExecutor

from tests.support.archives import running
from tests.support.hubs import ADMIN_PASSWORD, fairhaven, ok, wait_for
from tests.support.repositories import repository
from tests.support.stepped import notify


def test_twenty_offers_at_once_all_finish_across_a_kill(second):
    hub = second
    with repository() as source, running("generic") as archive:
        ok(hub.admin.post("/api/archives/", json=archive.registration))
        token = ok(hub.admin.post("/api/peers/", json=source.registration | {"archive": "generic"})).json()["token"]
        offers, killed = [source.offer() for _ in range(20)], threading.Event()
        store = archive.post_collection

        def store_and_kill(request):
            reply = store(request)
            if not killed.is_set():
                hub.kill()
                killed.set()
            return reply

        def shown(state):
            found = ok(hub.admin.get("/api/preservation/offers", params={"state": state})).json()
            return [each for each in found if each["landingPage"].startswith(source.url)]

        archive.post_collection, archive.down = store_and_kill, True
        with ThreadPoolExecutor(20) as pool:
            assert set(pool.map(lambda each: notify(hub.anonymous, token, each).status_code, offers * 2)) == {201}
        archive.down = False
        assert killed.wait(90)
        hub.start()
        wait_for(lambda: sum(len(source.kinds(x)) == 2 for x in offers) + len(shown("held")) == 20, "all to rest", 150)

        assert shown("held")
        for offer in shown("held"):
            settle(hub, archive, offer)
        wait_for(lambda: all(source.kinds(each) == ["Accept", "Announce"] for each in offers), "every Announce")
        announced = [source.received(each)[1]["object"]["object"] for each in offers]
        assert sorted(announced) == sorted(item.uri for item in archive.items.values())


def settle(hub, archive, offer):
    found = next((item for item in list(archive.items.values()) if offer["activity"].encode() in item.zip), None)
    while found and not found.uri:
        archive.advance(found)
    finding = ["archived", "--archive-url", found.uri] if found else ["absent"]
    done = fairhaven("preserve", "settle", offer["id"], *finding, url=hub.url, password=ADMIN_PASSWORD)
    assert done.returncode == 0, done.stderr
