"""A whole hub in this process: real HTTP requests and a real database, but no server and no job threads."""

import httpx

from app.assembly import open_hub
from app.settings import Settings
from app.web.application import create_app
from app.web.in_process import InProcessTransport
from tests.support.hubs import ok, unique


class InProcessHub:
    """A subclass sets `admin`."""

    def __init__(self, folder, **settings):
        self.hub = open_hub(Settings(data=folder, outbound_allow="127.0.0.1", **settings))
        self.url, self.data, self.settings = self.hub.url(), folder, self.hub.settings
        self.transport = self.hub.resources.enter_context(InProcessTransport(create_app(self.hub)))
        self.anonymous = self.client()

    def client(self, **options):
        return httpx.Client(base_url=self.url, transport=self.transport, **options)

    def new_workspace(self, *members):
        iri = ok(self.admin.put("/api/workspaces/", json={"code": unique("team")})).json()["iri"]
        for member in members:
            role = {"workspace": iri, "user": member.iri, "role": "Member"}
            ok(self.admin.patch("/api/workspaces/users/", json=role))
        return iri
