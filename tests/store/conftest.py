import pytest

from tests.support import postgres
from tests.support.hubs import ADMIN_PASSWORD, ok, unique
from tests.support.in_process import InProcessHub


class OnPostgres(InProcessHub):
    """A hub in this process whose writers really run side by side, whatever database the other tests use."""

    def __init__(self, folder):
        from app.accounts import superadmin

        super().__init__(folder, database_url=postgres.new_database(), admin_password=ADMIN_PASSWORD)
        superadmin.create_if_missing(self.hub)
        self.admin = self.client(auth=("admin", ADMIN_PASSWORD))

    def new_user(self):
        account = {"username": unique("user"), "password": unique("password")}
        made = ok(self.admin.post("/api/users/", json=account)).json()
        person = self.client(auth=(account["username"], account["password"]))
        person.id, person.iri = made["id"], made["iri"]
        return person


@pytest.fixture(scope="session")
def on_postgres(tmp_path_factory):
    opened = OnPostgres(tmp_path_factory.mktemp("parallel"))
    with opened.hub:
        yield opened
