"""Between IRIs and terms. Our own things are stored by id, so a move or a new public URL rewrites nothing."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from sqlalchemy import bindparam, select

from app.accounts.tables import Account
from app.errors import DomainError
from app.metadata import terms
from app.metadata.rows import MANY, select_many
from app.metadata.terms import LITERAL, NODE, USER, VACANT, WORKSPACE, Description, Term
from app.repository import paths, tree
from app.repository.tables import Workspace
from app.store.columns import table_of
from app.store.hub import Hub
from app.store.transaction import Reader
from connectors import rdf

_nodes = tree.nodes
_PATHS = select(_nodes.c.id, tree.PATH).select_from(tree.LOCATED).where(_nodes.c.id.in_(MANY))
_FOLDERS = select(_nodes.c.path, _nodes.c.id).where(_nodes.c.path.in_(MANY))
_CHILDREN = select(_nodes.c.name, _nodes.c.id).where(_nodes.c.parent_id == bindparam("parent"), _nodes.c.name.in_(MANY))
_PRINCIPALS = {
    mark: select(table.c.id).where(table.c.id.in_(MANY))
    for mark, table in ((USER, table_of(Account)), (WORKSPACE, table_of(Workspace)))
}


def tree_root(hub: Hub) -> str:
    return hub.url(paths.WEBDAV_ROOT)


def node_ids(db: Reader, wanted: Iterable[str]) -> dict[str, int]:
    """The nodes at those paths, deleted or not."""
    by_parent: dict[str, list[str]] = defaultdict(list)
    accented = []
    for path in wanted:
        parent, name = paths.split(path)
        accented += [] if path.isascii() else [path]
        by_parent[parent].append(name)
    found = dict(select_many(db, _FOLDERS, by_parent.pop("", [])))
    for parent, parent_id in select_many(db, _FOLDERS, by_parent):
        children = select_many(db, _CHILDREN, by_parent[parent], parent=parent_id)
        found.update((f"{parent}/{name}", node_id) for name, node_id in children)
    # The tree may spell their accents in another way.
    return found | {path: entry.id for path in accented if path not in found and (entry := tree.find(db, path))}


class Names:
    def __init__(self, db: Reader) -> None:
        self.db = db
        self._root, self._base = tree_root(db.hub) + "/", db.hub.settings.metadata_base
        self._iris: dict[Term, str] = {}
        self._terms: dict[str, Term] = {}
        # The names of the collections in which paths were looked up.
        self.collections: set[str] = set()

    def term(self, iri: str) -> Term:
        return self._terms.get(iri) or self.own_terms([iri]).get(iri, iri)

    def own_terms(self, iris: Iterable[str]) -> dict[str, Term]:
        """The terms of those IRIs that name a path, a user or a workspace. Any other IRI is its own term."""
        prefixes = (self._root, self._base)
        ours = [iri for iri in iris if iri.startswith(prefixes)]
        located = {iri: path for iri in ours if (path := self._path(iri))}
        nodes = self.node_ids(set(located.values()))
        found = {iri: terms.of_node(nodes[path]) if path in nodes else VACANT + path for iri, path in located.items()}
        ids = [iri.removeprefix(self._base) for iri in ours if iri.startswith(self._base)]
        for mark, query in _PRINCIPALS.items():
            found.update((self._base + row.id, mark + row.id) for row in select_many(self.db, query, ids))
        self._terms.update(found)
        return found

    def node_ids(self, wanted: set[str]) -> dict[str, int]:
        """The nodes at those paths, deleted or not."""
        self.collections.update(path.partition("/")[0] for path in wanted)
        return node_ids(self.db, wanted)

    def load(self, wanted: Iterable[Term]) -> None:
        """Look up in one go the paths that `iri` will need."""
        unknown = {int(term[1:]) for term in wanted if term[0] == NODE and term not in self._iris}
        for node_id, path in select_many(self.db, _PATHS, unknown):
            self._iris[terms.of_node(node_id)] = paths.iri(self.db.hub, path)

    def iri(self, term: Term) -> str:
        if term[0] == NODE:
            if term not in self._iris:
                self.load([term])
            return self._iris[term]
        if term[0] == VACANT:
            return paths.iri(self.db.hub, term[1:])
        return self._base + term[1:] if term[0] in (USER, WORKSPACE) else term

    def text(self, term: Term) -> str:
        """A literal's text, or the IRI."""
        return terms.text_of(term) if term[0] == LITERAL else self.iri(term)

    def to_rdf(self, term: Term) -> rdf.Term:
        return terms.to_rdf(self.iri(term))

    def triples(self, subject: Term, description: Description) -> list[rdf.Triple]:
        named = self.to_rdf(subject)
        assert not isinstance(named, rdf.Literal)
        return [rdf.Triple(named, rdf.NamedNode(each), self.to_rdf(value)) for each, value in terms.pairs(description)]

    def load_all(self, described: Mapping[Term, Description]) -> None:
        self.load([*described, *(value for each in described.values() for _, value in terms.pairs(each))])

    def _path(self, iri: str) -> str | None:
        if not iri.startswith(self._root) or "?" in iri or "#" in iri:
            return None
        try:
            return paths.from_iri(self.db.hub, iri)
        except DomainError:
            return None
