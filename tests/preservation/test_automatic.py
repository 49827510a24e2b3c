import pytest

from tests.support.hubs import ok
from tests.support.loopback import Reply
from tests.support.publishing import publish


class Catalog:
    """A catalog with one dataset, whose Offers go to `bot`."""

    def __init__(self, stepped, bot):
        self.stepped, self.bot, self.workspace = stepped, bot, stepped.new_workspace()
        self.first = self.publish()
        self.api = f"/api/preservation/catalogs/{self.first.catalog.rpartition('/')[2]}"

    def publish(self, **fields):
        return publish(self.stepped.admin, self.workspace, {"a.txt": b"a"}, **fields)

    def set(self, mode, **fields):
        ok(self.stepped.admin.put(self.api, json={"mode": mode, "bot": self.bot.url, **fields}))

    def choose(self, dataset, wanted):
        return self.stepped.admin.put(f"/api/preservation/datasets/{dataset.id}", json={"archive": wanted})

    def sent(self):
        self.stepped.turn(2)
        return [
            (x["type"], x["context"]["id"] if x["type"] == "Undo" else x["object"]["id"])
            for x in self.bot.notifications
        ]


@pytest.fixture
def catalog(stepped, peer):
    return Catalog(stepped, peer)


def test_all_takes_old_and_new_open_datasets_once(stepped, catalog):
    catalog.set("all")
    assert catalog.sent() == [("Offer", catalog.first.iri)]

    second = catalog.publish()
    catalog.publish(mode="MetadataPublished")
    ok(stepped.admin.patch(catalog.first.api, json={"title": "Renamed"}))
    catalog.set("all")
    assert catalog.sent()[1:] == [("Offer", second.iri)]
    ok(catalog.choose(second, False), 409)

    ok(stepped.admin.delete(catalog.api))
    catalog.publish()
    assert len(catalog.sent()) == 2


def test_opt_in(catalog):
    catalog.set("opt-in")
    assert catalog.sent() == []
    assert ok(catalog.choose(catalog.first, True)).json()["archive"]
    assert catalog.sent() == [("Offer", catalog.first.iri)]


def test_opt_out_has_a_grace_period_and_takes_an_open_offer_back(catalog):
    second = catalog.publish()
    catalog.set("opt-out", graceDays=3)
    assert catalog.sent() == []

    ok(catalog.choose(second, False))
    catalog.set("opt-out")
    assert catalog.sent() == [("Offer", catalog.first.iri)]

    ok(catalog.choose(catalog.first, False))
    assert catalog.sent()[1:] == [("Undo", catalog.first.iri)]


def test_a_failed_request_is_not_repeated_at_once(catalog, peer):
    peer.pages["/inbox/"] = Reply(status=403)
    for _ in "12":
        catalog.set("all")
        catalog.sent()
    assert len(peer.requests) == 1
