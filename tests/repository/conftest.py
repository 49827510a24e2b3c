import pytest

from app.accounts import sign_in
from app.repository import collections, files, workspaces
from tests.support.hubs import ADMIN_PASSWORD


class Steward:
    """The admin of an in-process hub, with a collection named `data`."""

    def __init__(self, site):
        self.site, self.user = site, sign_in.with_password(site, "admin", ADMIN_PASSWORD)
        self.do(collections.create, "data", self.do(workspaces.create, "team"))

    def do(self, change, *arguments):
        with self.site.write(self.user) as tx:
            return change(tx, self.user, *arguments)

    def write(self, path, content=b"content"):
        return self.do(files.write, path, self.site.blobs.put([content]))


@pytest.fixture
def steward(site):
    return Steward(site)
