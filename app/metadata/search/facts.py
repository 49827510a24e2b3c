"""Where a predicate's values lie: in the statements, or in the tables that system triples are made from."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product

from sqlalchemy import FromClause, func

from app.metadata.search.viewer import Clause, Expression, Viewer, some
from app.metadata.system_triples import (
    BELONGS_TO,
    CREATED,
    DELETED,
    MODIFIED,
    OWNED_BY,
    PROTECTED,
    STAMPED_BY,
    WORKSPACE_DESCRIPTION,
    account_rows,
    collection_rows,
    workspace_rows,
)
from app.metadata.tables import entities, revisions, statements
from app.metadata.terms import COMMENT, FS, LABEL, USER, WORKSPACE
from app.repository.tree import nodes

_WHEN = {CREATED[0]: "created", MODIFIED[0]: "modified", DELETED[0]: "deleted"}
_OF_NODES = {LABEL: "name", FS + "contentType": "content_type"}
_OF_COLLECTIONS = {FS + "status": "status", FS + "accessMode": "access_mode"}
_OF_USERS = {LABEL: "name", FS + "email": "email", FS + "username": "username", FS + "id": "id"}
_OF_WORKSPACES = {LABEL: "code", COMMENT: "title", WORKSPACE_DESCRIPTION: "description"}
_VERSION = FS + "currentVersion"
# Roles, grants and the list of versions.
UNSUPPORTED = PROTECTED - {
    *_WHEN,
    *STAMPED_BY,
    *_OF_NODES,
    *_OF_COLLECTIONS,
    *_OF_USERS,
    _VERSION,
    BELONGS_TO,
    OWNED_BY,
}


@dataclass(frozen=True)
class Facts:
    """A relation between the id `subject` and a value, which is in one or more of the last four."""

    tables: tuple[FromClause, ...]
    where: tuple[Clause, ...]
    subject: Expression
    # Whether subjects can be found from values without a scan.
    indexed: bool = False
    object: Expression | None = None
    text: Expression | None = None
    number: Expression | None = None
    moment: Expression | None = None

    def from_subject(self) -> "Facts":
        """For use once per subject. Adding nothing keeps the planner from reading a range of values each time."""
        value, number = (None if each is None else each + 0 for each in (self.object, self.number))
        return replace(self, object=value, number=number)

    def of(self, subject: Expression, *conditions: Clause) -> Clause:
        return some(self.tables, self.subject == subject, *self.where, *conditions)


def along(viewer: Viewer, path: Sequence[str], *, of_nodes: bool | None = None) -> list[Facts]:
    """Every way to follow the predicates, through subjects that the viewer may see. Say `of_nodes` if that is known."""
    hops = [list(_sources(viewer, each, None if place else of_nodes)) for place, each in enumerate(path)]
    return [chain for way in product(*hops) if (chain := _chained(viewer, way))]


def _chained(viewer: Viewer, way: Sequence[Facts]) -> Facts | None:
    chain = way[0]
    for hop in way[1:]:
        if chain.object is None:
            return None
        where = (*chain.where, hop.subject == chain.object, viewer.sees(chain.object, on_the_way=True), *hop.where)
        indexed = chain.indexed and hop.indexed
        chain = replace(hop, tables=chain.tables + hop.tables, where=where, subject=chain.subject, indexed=indexed)
    return chain


def _sources(viewer: Viewer, predicate: str, of_nodes: bool | None) -> Iterator[Facts]:
    if of_nodes is not False:
        yield from _of_nodes(predicate)
    if not of_nodes:
        yield from _of_entities(predicate)
        yield from _of_principals(predicate)
    stored = predicate not in PROTECTED and not (of_nodes and predicate == LABEL)
    if stored and (predicate_id := viewer.graph.register.id_of(predicate)):
        row = statements.alias()
        where = (row.c.predicate == predicate_id,)
        yield Facts((row,), where, row.c.subject, True, row.c.object, row.c.text, row.c.magnitude)


def _of_nodes(predicate: str) -> Iterator[Facts]:
    def plain(table: FromClause, value: Callable[[FromClause, Facts], Facts]) -> Facts:
        row = table.alias()
        return value(row, Facts((row,), (), row.c.id))

    if predicate in _OF_NODES:
        yield plain(nodes, lambda row, facts: replace(facts, text=row.c[_OF_NODES[predicate]]))
    if predicate in _OF_COLLECTIONS:
        yield plain(collection_rows, lambda row, facts: replace(facts, text=row.c[_OF_COLLECTIONS[predicate]]))
    if predicate in _WHEN:
        yield plain(nodes, lambda row, facts: replace(facts, moment=row.c[f"{_WHEN[predicate]}_at"]))
    if predicate in STAMPED_BY:
        yield plain(nodes, lambda row, facts: _pointing(facts, USER + row.c[f"{STAMPED_BY[predicate]}_by"]))
    if predicate == _VERSION:
        yield plain(nodes, lambda row, facts: replace(facts, number=func.nullif(row.c.version, 0)))
    if predicate == BELONGS_TO:
        yield plain(nodes, lambda row, facts: replace(facts, object=row.c.parent_id, indexed=True))
    if predicate in (BELONGS_TO, OWNED_BY):
        yield plain(collection_rows, lambda row, facts: _pointing(facts, WORKSPACE + row.c.workspace_id))


def _of_entities(predicate: str) -> Iterator[Facts]:
    if verb := _WHEN.get(predicate) or STAMPED_BY.get(predicate):
        entity, revision = entities.alias(), revisions.alias()
        facts = Facts((entity, revision), (revision.c.id == entity.c[f"{verb}_in"],), entity.c.id)
        yield (
            replace(facts, moment=revision.c.at) if predicate in _WHEN else _pointing(facts, USER + revision.c.user_id)
        )


def _of_principals(predicate: str) -> Iterator[Facts]:
    for mark, table, columns in ((USER, account_rows, _OF_USERS), (WORKSPACE, workspace_rows, _OF_WORKSPACES)):
        if predicate in columns or f"{_WHEN.get(predicate)}_at" in table.c:
            entity, row = entities.alias(), table.alias()
            where = (func.substr(entity.c.term, 1, 1) == mark, row.c.id == func.substr(entity.c.term, 2))
            facts = Facts((entity, row), where, entity.c.id)
            if predicate in columns:
                yield replace(facts, text=row.c[columns[predicate]])
            else:
                yield replace(facts, moment=row.c[f"{_WHEN[predicate]}_at"])


def _pointing(facts: Facts, term: Expression) -> Facts:
    entity = entities.alias()
    return replace(
        facts, tables=(*facts.tables, entity), where=(*facts.where, entity.c.term == term), object=entity.c.id
    )
