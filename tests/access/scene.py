"""The callers of the routes that no collection decides on, and the things that the owner among them has."""

import io
import zipfile
from typing import NamedTuple

from tests.access.shelves import CONTENT, NOTE, new_person
from tests.support import instruments, preserving
from tests.support.files import new_collection
from tests.support.hubs import ok, unique
from tests.support.metadata import new_site
from tests.support.publishing import publish
from tests.webdav import tus


class Who(NamedTuple):
    may: str | None
    may_not: tuple


OPEN = Who("anonymous", ())
SIGNED_IN = Who("no roles", ("anonymous",))
VIEWER = Who("stranger", ("anonymous", "no roles"))
CURATOR = Who("curator", ("anonymous", "owner"))
OWNER = Who("owner", ("anonymous", "curator"))
OWNER_ALONE = Who("owner", ("anonymous", "curator", "admin"))
ADMIN = Who("admin", ("anonymous", "curator", "owner"))
# These take a secret of their own, or an account of a kind that this hub has none of.
NOBODY_HERE = Who(None, ("anonymous", "curator"))
ZIP = {"Content-Disposition": "attachment; filename=a.zip", "Packaging": "http://purl.org/net/sword/package/SimpleZip"}


def settings(remote):
    listed = [{"name": "far", "url": remote.url}]
    return {"features": "ExtraStorage", "storages": listed, "metadata_sources": listed}


class Scene(dict):
    """Makes each thing when it is first named. `new_x` is an `x` that a request may use up."""

    def __init__(self, stage, remote):
        super().__init__(remote=remote.url, note=NOTE)
        self.stage, self.owner, self.admin = stage, stage.new_user(), stage.admin
        self.callers = {
            "anonymous": stage.anonymous,
            "no roles": new_person(stage, can_view_public_metadata=False),
            "stranger": stage.new_user(),
            "curator": stage.new_user(can_view_public_data=True, can_query_metadata=True, can_add_shared_metadata=True),
            "owner": self.owner,
            "admin": self.admin,
        }

    def __missing__(self, name):
        self[name] = getattr(self, "_" + name.removeprefix("new_"))()
        return self[name]

    def renew(self):
        for name in [each for each in self if each.startswith("new_")]:
            del self[name]

    def _made(self, person, route, **fields):
        return ok(person.post(route, json=fields)).json()

    def _word(self):
        return unique("w")

    def _user(self):
        return self.stage.new_user().id

    def _username(self):
        return self.stage.new_user().username

    def _membership(self):
        return ok(self.owner.get("/fdp/memberships")).json()[0]["uuid"]

    def _user_iri(self):
        return self.stage.new_user().iri

    def _workspace(self):
        iri = self.stage.new_workspace()
        for person, role in ((self.owner, "Manager"), (self.admin, "None")):
            ok(self.admin.patch("/api/workspaces/users", json={"workspace": iri, "user": person.iri, "role": role}))
        return iri

    def _team(self):
        return self["workspace"].rpartition("/")[2]

    def _collection(self):
        return new_collection(self.owner, self["workspace"], {"a.txt": CONTENT.encode()})

    def _catalog(self):
        return self._made(self.owner, "/api/catalogs", title=unique("Catalog "))["id"]

    def _dataset(self):
        return publish(self.owner, self["workspace"], {"a.txt": b"open"}).id

    def _draft(self):
        files = {"a.txt": CONTENT.encode()}
        return publish(self.owner, self["workspace"], files, mode="Restricted", state="draft", description=NOTE).id

    def _deposit(self):
        made = self._made(self.owner, "/api/records", community=self["catalog"], titles=[{"title": NOTE}])
        ok(self.owner.put(f"/api/files/{made['id']}/a.txt", content=CONTENT))
        return made["id"]

    def _closed(self):
        return publish(self.owner, self["workspace"], {"a.txt": CONTENT.encode()}, mode="MetadataPublished").id

    def _asked(self):
        asked = {"dataset": self["closed"], "purpose": NOTE, "acceptTerms": True}
        return self._made(self.stage.new_user(), "/api/access-requests", **asked)["id"]

    def _request(self):
        return preserving.ask(self.owner, publish(self.owner, self["workspace"], {"a.txt": b"open"}))["id"]

    def _instrument(self):
        return instruments.register(self.owner)["id"]

    def _entity(self):
        return new_site(self.admin)

    def _token(self):
        return self._made(self.owner, "/api/tokens", name=NOTE)["id"]

    def _link(self):
        return self._made(self.owner, "/api/shares", path=self["collection"])

    def _share(self):
        return self._link()["id"]

    def _share_token(self):
        return self._link()["url"].split("/")[-2]

    def _upload(self):
        return tus.create(self.owner, 9, path=f"{self['collection']}/big").rpartition("/")[2]

    def _export(self):
        ok(self.owner.put(f"/api/extra-storage/analysis-export/{(name := unique('export'))}", content=CONTENT))
        return f"analysis-export/{name}"

    def _peer(self):
        return self._made(self.admin, "/api/peers", id=f"{self['remote']}/{unique('p')}", inbox=self["remote"])["key"]

    def _archive(self):
        fields = {"name": unique("archive"), "protocol": "sword2", "dialect": "generic", "url": self["remote"]}
        return self._made(self.admin, "/api/archives", **fields)["id"]

    def _source(self):
        fields = {"name": unique("source"), "protocol": "oai-pmh", "url": f"{self['remote']}/{unique('oai')}"}
        return self._made(self.admin, "/api/harvest/sources", **fields)["id"]

    def _run(self):
        return self._made(self.admin, f"/api/harvest/sources/{self._source()}/runs")["id"]

    def _object(self):
        with zipfile.ZipFile(content := io.BytesIO(), "w") as package:
            package.writestr("a.txt", CONTENT)
        made = ok(self.owner.post("/sword2/collection/vault", content=content.getvalue(), headers=ZIP))
        return made.headers["location"].rpartition("/")[2]
