"""Who may read and write the metadata of which subject."""

from app.accounts.user import User
from app.errors import Forbidden
from app.metadata.graph import Graph
from app.metadata.terms import NODE, VACANT, WORKSPACE, Term
from app.repository import access, tree, workspaces
from app.repository.rule import Access, Rights, Status


class Permissions:
    def __init__(self, graph: Graph, user: User) -> None:
        self.graph, self.user = graph, user
        self._known: dict[int, Rights] = {}
        self._collections: dict[str, tree.Entry | None] = {}

    def may_read(self, subject: Term) -> bool:
        if self.user.is_admin:
            return True
        if subject[0] in (NODE, VACANT):
            return self._has(subject, Access.LIST)
        if subject[0] == WORKSPACE:
            return workspaces.can_collaborate(self.graph.db, self.user, subject[1:])
        return self.user.can_view_public_metadata

    def may_write(self, subject: Term) -> bool:
        if self.user.is_admin:
            rights = self._rights(subject) if subject[0] == NODE else None
            return rights is None or rights.standing.status is not Status.READ_ONLY
        if subject[0] in (NODE, VACANT):
            return self._has(subject, Access.WRITE)
        if subject[0] == WORKSPACE:
            return workspaces.can_manage(self.graph.db, self.user, subject[1:])
        return self.user.can_add_shared_metadata

    def require_read(self, subject: Term) -> None:
        if not self.may_read(subject):
            raise Forbidden("Access denied", self.graph.names.iri(subject))

    def require_write(self, subject: Term) -> None:
        if not self.may_write(subject):
            raise Forbidden("Access denied", self.graph.names.iri(subject))

    def _has(self, subject: Term, needed: Access) -> bool:
        rights = self._rights(subject)
        return rights is None or rights.level >= needed

    def _rights(self, subject: Term) -> Rights | None:
        """A path where there is nothing answers like a file there, so that a refusal does not tell which exist."""
        if subject[0] == NODE:
            self.graph.describe(subject)
            entry = self.graph.entries.get(subject)
        else:
            name = subject[1:].partition("/")[0]
            if name not in self._collections:
                self._collections[name] = tree.find(self.graph.db, name)
            entry = self._collections[name]
        if entry is None:
            return None
        if entry.collection_id not in self._known:
            rights = access.rights(self.graph.db, self.user, entry.collection_id, show_deleted=True)
            self._known[entry.collection_id] = rights
        return self._known[entry.collection_id]
