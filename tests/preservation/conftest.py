from contextlib import ExitStack

import pytest

from tests.support.archives import running
from tests.support.hubs import HubProcess, ok
from tests.support.repositories import repository
from tests.support.stepped import SteppedHub


@pytest.fixture(scope="session")
def stepped_hub(tmp_path_factory):
    one = SteppedHub(tmp_path_factory.mktemp("stepped"))
    yield one
    one.hub.close()


@pytest.fixture(scope="session")
def second(tmp_path_factory):
    """A running hub that plays the bot, and may be killed."""
    process = HubProcess(tmp_path_factory.mktemp("second"), job_lease_seconds=3)
    try:
        yield process.start()
    finally:
        process.stop()


@pytest.fixture
def stepped(stepped_hub):
    yield stepped_hub
    stepped_hub.forget_jobs()


@pytest.fixture
def new_peer(stepped):
    """`new_peer(**rules)` is a repository that `stepped` knows."""
    with ExitStack() as stack:

        def make(**fields):
            made = stepped.add_peer(stack.enter_context(repository()), **fields)
            stack.callback(stepped.admin.delete, f"/api/peers/{made.key}")
            return made

        yield make


@pytest.fixture
def peer(new_peer):
    return new_peer()


@pytest.fixture
def new_archive(stepped):
    with ExitStack() as stack:
        yield lambda kind="generic", **fields: stepped.add_archive(stack.enter_context(running(kind)), **fields)


@pytest.fixture
def archive(stepped, peer, new_archive):
    """An archive that is not a vault, to which `peer` is routed."""
    made = new_archive()
    stepped.change_peer(peer, archive=made.name)
    return made


class Case:
    """An Offer that a peer has sent to the stepped hub."""

    def __init__(self, stepped, peer, offer):
        self.admin, self.peer, self.offer = stepped.admin, peer, offer
        self.api = "/api/preservation/offers/" + peer.send(offer).headers["Location"].rpartition("/")[2]

    @property
    def shown(self):
        return ok(self.admin.get(self.api)).json()

    @property
    def state(self):
        return self.shown["state"]

    @property
    def replies(self):
        return self.peer.kinds(self.offer)

    @property
    def last(self):
        return self.peer.received(self.offer)[-1]

    def undo(self):
        self.peer.send(self.peer.undo(self.offer))

    def retry(self):
        return self.admin.post(f"{self.api}/retry")

    def settle(self, finding, **fields):
        [deposit] = [each for each in self.shown["deposits"] if each["status"] == "unknown"]
        return self.admin.post(f"{self.api}/deposits/{deposit['id']}/settle", json={"finding": finding, **fields})


@pytest.fixture
def offered(stepped, peer):
    """`offered(page)` has `peer` offer that page, or a new one; `offered(offer=...)` sends that document."""
    return lambda page=None, offer=None: Case(stepped, peer, offer or peer.offer(page))
