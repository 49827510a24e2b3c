"""The numbers by which statements refer to terms."""

from collections.abc import Iterable
from typing import NamedTuple

from sqlalchemy import func, select

from app.metadata import terms
from app.metadata.rows import MANY, insert_many, select_many
from app.metadata.tables import FIRST_ENTITY_ID, entities
from app.metadata.terms import NODE, Term
from app.store.transaction import Reader, Transaction

_BY_TERM = select(entities).where(entities.c.term.in_(MANY))
_TERMS = select(entities.c.id, entities.c.term).where(entities.c.id.in_(MANY))
_LAST_ID = select(func.max(entities.c.id))


class EntityRow(NamedTuple):
    id: int
    term: Term
    type_id: int | None = None
    label: str | None = None
    created_in: int | None = None
    modified_in: int | None = None
    deleted_in: int | None = None


class Register:
    """Remembers what it has looked up, so it lives no longer than its snapshot or transaction."""

    def __init__(self, db: Reader) -> None:
        self.db = db
        self.ids: dict[Term, int] = {}
        self.rows: dict[Term, EntityRow] = {}
        self._absent: set[Term] = set()

    def find(self, wanted: Iterable[Term]) -> dict[Term, int]:
        """The ids of those terms that have one."""
        wanted = list(wanted)
        unknown = [term for term in wanted if term not in self.ids and term not in self._absent]
        self.ids.update((term, int(term[1:])) for term in unknown if term[0] == NODE)
        for found in select_many(self.db, _BY_TERM, (term for term in unknown if term[0] != NODE)):
            row = EntityRow._make(found)
            self.rows[row.term], self.ids[row.term] = row, row.id
        self._absent.update(term for term in unknown if term not in self.ids)
        return {term: self.ids[term] for term in wanted if term in self.ids}

    def id_of(self, term: Term) -> int | None:
        return self.find([term]).get(term)

    def number(self, wanted: Iterable[Term]) -> list[Term]:
        """Give the terms without an id one, and return them. The caller inserts their rows."""
        distinct = dict.fromkeys(wanted)
        self.find(distinct)
        new = [term for term in distinct if term not in self.ids]
        if new:
            first = (self.db.scalar(_LAST_ID) or FIRST_ENTITY_ID) + 1
            self.ids.update(zip(new, range(first, first + len(new)), strict=True))
        return new


def enter(tx: Transaction, wanted: Iterable[Term]) -> dict[Term, int]:
    """The ids of the terms, which are registered if need be."""
    register = Register(tx)
    insert_many(tx, entities, [EntityRow(register.ids[term], term) for term in register.number(wanted)])
    return register.ids


def terms_of(db: Reader, ids: Iterable[int]) -> dict[int, Term]:
    distinct = set(ids)
    found = {each: terms.of_node(each) for each in distinct if each > 0}
    return found | dict(select_many(db, _TERMS, distinct - found.keys()))
