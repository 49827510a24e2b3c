"""What one person may see in views and searches, as conditions in SQL."""

from collections.abc import Iterable
from typing import Any

from sqlalchemy import ColumnElement, FromClause, Select, and_, false, func, literal_column, or_, select

from app.accounts.user import User
from app.metadata.graph import Graph
from app.metadata.system_triples import membership_rows
from app.metadata.tables import entities
from app.metadata.terms import BLANK, USER, VACANT, WORKSPACE
from app.repository import access
from app.repository.tree import nodes
from app.store.transaction import Reader

Clause = ColumnElement[bool]
Expression = ColumnElement[Any]


def some(tables: Iterable[FromClause], *where: Clause) -> Clause:
    """EXISTS over these tables. Any other table that the conditions name belongs to a query around it."""
    own = list(tables)
    return select(literal_column("1")).select_from(*own).where(*where).correlate_except(*own).exists()


class Viewer:
    def __init__(self, db: Reader, user: User) -> None:
        self.db, self.user = db, user
        self.graph = Graph(db)
        self.collections: Select[Any] = access.listable(user)

    def ids(self, iris: Iterable[str]) -> list[int]:
        """Of those IRIs that are known."""
        distinct = set(iris)
        own = self.graph.names.own_terms(distinct)
        # Other first characters mark the terms of our own things, which must not be named that way.
        return sorted(self.graph.register.find([*own.values(), *(e for e in distinct if e[:1].isalpha())]).values())

    def sees_entity(self, entity: FromClause, *, as_value: bool = False) -> Clause:
        """Everyone may list the users, so their names show as values even to those who may not read about them."""
        mark = func.substr(entity.c.term, 1, 1)
        theirs = select(WORKSPACE + membership_rows.c.workspace_id).where(membership_rows.c.user_id == self.user.id)
        allowed: list[Clause] = [entity.c.term.in_(theirs.correlate(None))]
        if self.user.is_admin or self.user.can_view_public_metadata:
            allowed.insert(0, mark.not_in([VACANT, BLANK] if self.user.is_admin else [VACANT, BLANK, WORKSPACE]))
        elif as_value:
            allowed.append(mark == USER)
        return and_(entity.c.deleted_in.is_(None), or_(*allowed))

    def sees(self, subject: Expression, *, on_the_way: bool = False) -> Clause:
        """For the id of a value, or of a subject `on_the_way` to one. That may be a blank node, but not any user."""
        node, parent, entity = nodes.alias(), nodes.alias(), entities.alias()
        above = select(parent.c.collection_id).where(parent.c.id == node.c.parent_id).scalar_subquery()
        listed = func.coalesce(node.c.collection_id, above).in_(self.collections)
        blank = func.substr(entity.c.term, 1, 1) == BLANK if on_the_way else false()
        return or_(
            some([entity], entity.c.id == subject, or_(blank, self.sees_entity(entity, as_value=not on_the_way))),
            some([node], node.c.id == subject, node.c.deleted_at.is_(None), listed),
        )
