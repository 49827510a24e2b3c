from contextlib import ExitStack, closing

import pytest
from hypothesis import HealthCheck, settings

from connectors.http import Outbound
from tests.support import postgres
from tests.support.hubs import ADMIN_PASSWORD, HubProcess, unique
from tests.support.loopback import serve
from tests.support.seaweed import BUCKET, running_seaweed

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=postgres.FOR_EVERY_HUB)
def _hubs_of_this_process_on_postgresql():
    from app.store import database

    def url_for(settings, configured=database.database_url):
        if "database_url" not in settings.model_fields_set:
            settings = settings.model_copy(update={"database_url": postgres.database_for(settings.data)})
        return configured(settings)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(database, "database_url", url_for)
        yield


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

    opened, folders = [], []

    def open_one(**options):
        folders.append(tmp_path_factory.mktemp("site"))
        defaults = {
            "data": folders[-1],
            "admin_password": ADMIN_PASSWORD,
            "outbound_allow": "127.0.0.1",
        }
        opened.append(open_hub(Settings(**(defaults | options))))
        superadmin.create_if_missing(opened[-1])
        return opened[-1]

    yield open_one
    for each in opened:
        each.close()
    for folder in folders:
        postgres.drop_database_of(folder)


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


@pytest.fixture(scope="session")
def s3_server(tmp_path_factory):
    with running_seaweed(tmp_path_factory.mktemp("s3")) as variables:
        yield variables


@pytest.fixture
def s3(s3_server, monkeypatch):
    """The URL of a place of the test's own. This process and those that it starts can reach it."""
    for name, value in s3_server.items():
        monkeypatch.setenv(name, value)
    return f"s3://{BUCKET}/{unique('test')}"


@pytest.fixture(scope="module")
def outbound():
    """A client for other servers that may reach loopback."""
    with Outbound(["127.0.0.1"]) as client:
        yield client


@pytest.fixture
def served():
    """`served(answer)` runs a loopback server until the test ends."""
    with ExitStack() as servers:
        yield lambda answer: servers.enter_context(serve(answer))
