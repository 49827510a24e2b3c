"""A collection for every tie, status and mode, and one person for every role."""

from tests.access.contract import LEVELS, TIES
from tests.support.files import action, grant, new_collection
from tests.support.hubs import ok, unique
from tests.support.metadata import write

CONTENT, NAME, NOTE = "planted-content", "planted-name", "planted-note"
_QUERIES = {"can_query_metadata": True, "can_add_shared_metadata": True}
_ROLES = {
    "no roles": {"can_view_public_metadata": False},
    "public metadata": _QUERIES,
    "public data": {"can_view_public_data": True, **_QUERIES},
    "admin": {"is_admin": True, "can_view_public_data": True, **_QUERIES},
}


class Shelves:
    def __init__(self, stage):
        self.stage, self.keeper = stage, stage.new_user()
        self.people = {role: new_person(stage, **roles) for role, roles in _ROLES.items()}
        self.closed = stage.new_workspace(self.keeper)
        self.joined = stage.new_workspace(self.keeper, *self.people.values())
        self.managed = stage.new_workspace(self.keeper)
        for person in self.people.values():
            role = {"workspace": self.managed, "user": person.iri, "role": "Manager"}
            ok(stage.admin.patch("/api/workspaces/users/", json=role))
        self.own = new_collection(self.keeper, self.joined, {"a.txt": b"harmless"})
        grant(self.keeper, self.own, self.joined, "Write")
        self._kept = {}

    def kept(self, case):
        """Shared by the four roles, so it must stay as it is."""
        key = case.tie, case.status, case.mode
        if key not in self._kept:
            self._kept[key] = self.fresh(case, *self.people.values())
        return self._kept[key]

    def fresh(self, case, *people):
        keeper, (level, source), secret = self.keeper, TIES[case.tie], unique("z")
        inside = case.tie == "member of the owner" or LEVELS[level] in ("Write", "Manage")
        owner = self.managed if case.tie == "manager of the owner" else self.joined if inside else self.closed
        url = new_collection(keeper, owner)
        files = dict.fromkeys(("a.txt", "gone.txt", f"{secret}-{NAME}"), CONTENT.encode())
        ok(keeper.post(url, data={"action": "upload_files"}, files=files))
        write(keeper, f'<{url}/a.txt> rdfs:comment "{NOTE}" ; dcat:keyword "old" .')
        ok(keeper.delete(f"{url}/gone.txt"))
        if level and case.tie != "manager of the owner":
            for principal in [self.joined] if source == "workspace" else [each.iri for each in people]:
                grant(keeper, url, principal, LEVELS[level])
        self._set_state(url, case)
        return self._things(url, secret)

    def _set_state(self, url, case):
        if case.status in ("ReadOnly", "Archived"):
            action(self.keeper, url, "set_status", status=case.status)
        if case.mode != "Restricted":
            action(self.keeper, url, "set_access_mode", mode=case.mode)
        if case.deleted:
            ok(self.keeper.delete(url))

    def _things(self, url, secret):
        return {
            "collection": url,
            "name": url.rpartition("/")[2],
            "file": f"{url}/a.txt",
            "secret_start": secret,
            "sparql": f"SELECT ?s {{ {{ ?s ?p <{url}> }} UNION {{ GRAPH ?g {{ ?s ?p <{url}> }} }} }}",
            "elsewhere": self.own,
            "own": self.own.rpartition("/")[2],
            "keeper_iri": self.keeper.iri,
            "keeper_name": self.keeper.username,
            "open_workspace": self.joined,
        }


def new_person(stage, **roles):
    """With exactly these roles, also where they are fewer than a new user gets."""
    person = stage.new_user(**roles)
    if roles.get("can_view_public_metadata") is False:
        ok(stage.admin.patch("/api/users/", json={"id": person.id, "canViewPublicMetadata": False}))
    return person
