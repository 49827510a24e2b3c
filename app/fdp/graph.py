"""A small graph that can be edited and keeps its order, so that the same record always gives the same bytes."""

from collections.abc import Callable, Iterable, Iterator
from typing import cast

from connectors.rdf import BlankNode, Literal, NamedNode, Term, Triple

Node = NamedNode | BlankNode


class Graph:
    def __init__(self, triples: Iterable[Triple] = ()) -> None:
        self._nodes: dict[Term, dict[NamedNode, dict[Term, None]]] = {}
        self.update(triples)

    def __iter__(self) -> Iterator[Triple]:
        for subject, properties in self._nodes.items():
            for predicate, values in properties.items():
                for value in values:
                    yield Triple(cast(Node, subject), predicate, value)

    def __contains__(self, triple: Triple) -> bool:
        return triple.object in self._nodes.get(cast(Node, triple.subject), {}).get(triple.predicate, ())

    def update(self, triples: Iterable[Triple]) -> None:
        for each in triples:
            self.add(cast(Node, each.subject), each.predicate, cast(Term, each.object))

    def add(self, subject: Node, predicate: NamedNode, *values: Term) -> None:
        if values:
            self._nodes.setdefault(subject, {}).setdefault(predicate, {}).update(dict.fromkeys(values))

    def default(self, subject: Node, predicate: NamedNode, value: Term) -> None:
        if not self.values(subject, predicate):
            self.add(subject, predicate, value)

    def values(self, subject: Term, predicate: NamedNode) -> list[Term]:
        return list(self._nodes.get(subject, {}).get(predicate, ()))

    def predicates(self, subject: Term | Triple) -> list[NamedNode]:
        return [predicate for predicate, values in self._nodes.get(cast(Term, subject), {}).items() if values]

    def nodes(self, subject: Term, predicate: NamedNode) -> list[Node]:
        return [each for each in self.values(subject, predicate) if not isinstance(each, Literal)]

    def take(self, subject: Term, predicate: NamedNode) -> list[Term]:
        """Remove a property's values and return them."""
        return list(self._nodes.get(subject, {}).pop(predicate, ()))

    def remove(self, subject: Term, predicate: NamedNode, value: Term) -> None:
        self._nodes.get(subject, {}).get(predicate, {}).pop(value, None)

    def discard(self, triple: Triple) -> None:
        self.remove(cast(Node, triple.subject), triple.predicate, cast(Term, triple.object))

    def described(self) -> list[Term]:
        return list(self._nodes)

    def subjects(self, predicate: NamedNode, value: Term) -> list[Node]:
        return [cast(Node, each) for each, about in self._nodes.items() if value in about.get(predicate, ())]

    def about(self, subject: Term) -> list[Triple]:
        """The statements about a node, and about the blank nodes that hang from it."""
        return [
            Triple(cast(Node, node), predicate, value)
            for node in self._with_blank_nodes(subject)
            for predicate, values in self._nodes.get(node, {}).items()
            for value in values
        ]

    def below(self, subject: Node, predicate: NamedNode) -> list[Triple]:
        """One property of the subject, and all that is said of its values."""
        found = [Triple(subject, predicate, value) for value in self.values(subject, predicate)]
        seen = {subject}
        for each in found:
            if isinstance(node := each.object, NamedNode) and node not in seen:
                seen.add(node)
                found += self.about(node)
        return found

    def forget(self, subjects: Iterable[Term]) -> None:
        """Remove what `about` gives for each subject, except blank nodes that the rest still needs."""
        gone = set(subjects)
        hanging = {node for subject in gone for node in self._with_blank_nodes(subject)}
        needed = set(self._with_blank_nodes(*(each for each in self._nodes if each not in hanging)))
        for node in hanging - needed | gone:
            self._nodes.pop(node, None)

    def _with_blank_nodes(self, *subjects: Term) -> list[Term]:
        found, seen = list(subjects), set(subjects)
        for node in found:
            for values in self._nodes.get(node, {}).values():
                fresh = [each for each in values if isinstance(each, BlankNode) and each not in seen]
                seen.update(fresh)
                found += fresh
        return found


def renamed(triples: Iterable[Triple], rename: Callable[[Node], Node]) -> Iterator[Triple]:
    for each in triples:
        value = each.object
        new_value = rename(value) if isinstance(value, NamedNode | BlankNode) else value
        yield Triple(rename(cast(Node, each.subject)), each.predicate, new_value)


def relabelled(triples: Iterable[Triple], name: Callable[[int], Node]) -> Iterator[Triple]:
    """Name blank nodes by the order in which they appear. A parser's labels differ from one run to the next."""
    numbers: dict[Node, int] = {}
    return renamed(
        triples, lambda node: name(numbers.setdefault(node, len(numbers))) if isinstance(node, BlankNode) else node
    )
