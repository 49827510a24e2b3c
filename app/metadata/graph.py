"""All metadata as one graph that is read on demand: as it is, and as a change would leave it."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import cached_property

from sqlalchemy import select

from app.metadata import stored, system_links, system_triples, terms
from app.metadata.names import Names
from app.metadata.tables import entities
from app.metadata.term_dictionary import Register
from app.metadata.terms import BLANK, COMMENT, LABEL, LITERAL, NODE, TYPE, USER, WORKSPACE, Description, Term
from app.repository import tree
from app.store.transaction import Reader
from connectors.batching import batches

NOTHING: Description = {}
_SYSTEM_PREDICATES = system_triples.PROTECTED | {TYPE, LABEL, COMMENT, system_triples.WORKSPACE_DESCRIPTION}


class Graph:
    """Statements and system triples, whoever may read them. It keeps what it has read: make one for each task."""

    def __init__(self, db: Reader) -> None:
        self.db = db
        self.register, self.names = Register(db), Names(db)
        self.entries: dict[Term, tree.Entry] = {}
        self._known: dict[Term, Description] = {}

    def describe(self, subject: Term) -> Description:
        if (found := self._known.get(subject)) is None:
            self.load([subject])
            found = self._known.get(subject, NOTHING)
        return found

    def values(self, subject: Term, predicate: str) -> tuple[Term, ...]:
        return self.describe(subject).get(predicate, ())

    def load(self, subjects: Iterable[Term]) -> None:
        """Read in one go what `describe` will be asked for."""
        known = self._known
        for batch in batches({each: None for each in subjects if each not in known and each[0] != LITERAL}):
            known.update(dict.fromkeys(batch, NOTHING))
            ids = self.register.find(batch)
            said, system = stored.descriptions(self.db, ids.values()), self._system_triples(batch)
            for subject in ids.keys() | system.keys():
                known[subject] = said.get(ids.get(subject, 0), {}) | system.get(subject, {})

    def subjects(self, predicate: str, values: Collection[Term]) -> list[Term]:
        """Who has one of these values for the predicate."""
        said = stored.subjects(self.register, predicate, values)
        return list(dict.fromkeys(said + system_links.subjects(self.db, predicate, values)))

    def pairs(self, predicate: str) -> Iterator[tuple[Term, Term]]:
        """Each subject and value of the predicate. For one that system triples use, that reads everything."""
        for batch in batches(self.everything() if predicate in _SYSTEM_PREDICATES else self._using(predicate)):
            self.load(batch)
            yield from ((subject, value) for subject in batch for value in self.values(subject, predicate))

    def referrers(self, values: Collection[Term]) -> list[Term]:
        """Whose statements point at one of these."""
        return stored.referrers(self.register, values)

    def blank_nodes_below(self, descriptions: Iterable[Description]) -> dict[Term, Description]:
        found: dict[Term, Description] = {}
        while level := {
            value: None
            for description in descriptions
            for values in description.values()
            for value in values
            if value[0] == BLANK and value not in found
        }:
            self.load(level)
            descriptions = [found.setdefault(blank, self.describe(blank)) for blank in level]
        return found

    def everything(self) -> Iterator[Term]:
        """Every term that may be a subject."""
        ids, others = select(tree.nodes.c.id).order_by(tree.nodes.c.id), select(entities.c.term).order_by(entities.c.id)
        yield from map(terms.of_node, self.db.execute(ids.execution_options(yield_per=5000)).scalars())
        yield from self.db.execute(others.execution_options(yield_per=5000)).scalars()

    def _using(self, predicate: str) -> Iterable[Term]:
        return stored.subjects(self.register, predicate, None)

    def _system_triples(self, subjects: list[Term]) -> dict[Term, system_triples.Facts]:
        def marked(mark: str) -> list[str]:
            return [subject[1:] for subject in subjects if subject[0] == mark]

        db, rows = self.db, self.register.rows
        entries = tree.get_many(db, map(int, marked(NODE))).values()
        self.entries.update((terms.of_node(entry.id), entry) for entry in entries)
        found = system_triples.of_entities(db, [rows[subject] for subject in subjects if subject in rows])
        own = system_triples.of_users(db, marked(USER)) | system_triples.of_workspaces(db, marked(WORKSPACE))
        found.update((subject, found.get(subject, {}) | facts) for subject, facts in own.items())
        return found | system_triples.of_nodes(db, entries)


class Draft(Graph):
    """`base` with the descriptions of some subjects replaced."""

    def __init__(self, base: Graph, replaced: Mapping[Term, Description]) -> None:
        self.db, self.register, self.names, self.entries = base.db, base.register, base.names, base.entries
        self.base, self.replaced = base, replaced
        self._by_value: dict[str, dict[Term, list[Term]]] = {}

    def describe(self, subject: Term) -> Description:
        found = self.replaced.get(subject)
        return self.base.describe(subject) if found is None else found

    def load(self, subjects: Iterable[Term]) -> None:
        self.base.load(subject for subject in subjects if subject not in self.replaced)

    def subjects(self, predicate: str, values: Collection[Term]) -> list[Term]:
        if predicate not in self._by_value:
            index = self._by_value[predicate] = defaultdict(list)
            for subject, description in self.replaced.items():
                for value in description.get(predicate, ()):
                    index[value].append(subject)
        return self._merged(self.base.subjects(predicate, values), self._by_value[predicate], values)

    def referrers(self, values: Collection[Term]) -> list[Term]:
        return self._merged(self.base.referrers(values), self._links, values)

    def everything(self) -> Iterator[Term]:
        yield from (subject for subject in self.base.everything() if subject not in self.replaced)
        yield from self.replaced

    def _using(self, predicate: str) -> Iterable[Term]:
        return dict.fromkeys([*self.base._using(predicate), *self.replaced])

    @cached_property
    def _links(self) -> dict[Term, list[Term]]:
        index = defaultdict(list)
        for subject, description in self.replaced.items():
            for _, value in terms.pairs(description):
                if value[0] != LITERAL:
                    index[value].append(subject)
        return index

    def _merged(self, before: list[Term], index: Mapping[Term, list[Term]], values: Collection[Term]) -> list[Term]:
        now = dict.fromkeys(subject for value in values for subject in index.get(value, ()))
        return [subject for subject in before if subject not in self.replaced] + list(now)
