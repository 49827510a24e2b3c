from contextlib import closing

import pytest
from hypothesis import HealthCheck, settings

from tests.support.hubs import ADMIN_PASSWORD, HubProcess

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def hub(tmp_path_factory):
    """One running hub that tests share. Give what you make there unique names, and assume nothing of the rest."""
    process = HubProcess(tmp_path_factory.mktemp("hub"))
    try:
        yield process.start()
    finally:
        process.stop()


@pytest.fixture(scope="module")
def start_hub(tmp_path_factory):
    """`start_hub(*flags, **settings)` runs a hub of the module's own, until the module ends."""
    started = []

    def start(*flags, **options):
        started.append(HubProcess(tmp_path_factory.mktemp("hub"), *flags, **options))
        return started[-1].start()

    yield start
    for process in started:
        process.stop()


@pytest.fixture
def open_site(tmp_path_factory):
    """`open_site(**settings)` opens a `Hub` in this process, with a real database but no server and no job threads."""
    from app.accounts import superadmin
    from app.assembly import open_hub
    from app.settings import Settings

    opened = []

    def open_one(**options):
        defaults = {
            "data": tmp_path_factory.mktemp("site"),
            "admin_password": ADMIN_PASSWORD,
            "outbound_allow": "127.0.0.1",
        }
        opened.append(open_hub(Settings(**(defaults | options))))
        superadmin.create_if_missing(opened[-1])
        return opened[-1]

    yield open_one
    for each in opened:
        each.close()


@pytest.fixture
def site(open_site):
    return open_site()


@pytest.fixture
def user(hub):
    """A new user of the shared hub, with the default roles."""
    with closing(hub.new_user()) as person:
        yield person


@pytest.fixture
def workspace(hub, user):
    """The IRI of a new workspace in which `user` is a member."""
    return hub.new_workspace(user)
