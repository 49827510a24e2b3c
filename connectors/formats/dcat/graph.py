"""Walking statements from a subject. Values keep the order of the document."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import cast

from connectors.formats.dcat.vocabulary import SCHEMA, SKOS, UNKNOWN, VCARD
from connectors.rdf import DCT, FOAF, RDF, RDFS, Literal, NamedNode, Term, Triple

_LABELS = (FOAF.name, VCARD.fn, SKOS.prefLabel, RDFS.label, DCT.title, SCHEMA.name)
# Spellings in the wild, and the namespaces that they mean.
_ALIASES = {"https://schema.org/": SCHEMA.iri, "http://xmlns.com/foaf/": FOAF.iri}


class Graph:
    """Statements indexed by subject and predicate."""

    def __init__(self, triples: Iterable[Triple]) -> None:
        self._triples = list(dict.fromkeys(triples))
        self.index: dict[object, dict[NamedNode, list[Term]]] = {}
        self._inverse: dict[NamedNode, dict[Term, list[Term]]] = {}
        for each in self._triples:
            if not isinstance(value := each.object, Triple):
                self.index.setdefault(each.subject, {}).setdefault(_meant(each.predicate), []).append(value)

    def __iter__(self) -> Iterator[Triple]:
        return iter(self._triples)

    def about(self, subject: Term) -> list[Triple]:
        """List the statements about a node exactly as they were made."""
        return self._by_subject.get(subject, [])

    def subjects(self, predicate: NamedNode, value: Term) -> list["Resource"]:
        """List the nodes that have this value."""
        if predicate not in self._inverse:
            found = self._inverse[predicate] = {}
            for subject, properties in self.index.items():
                for each in properties.get(predicate, ()):
                    found.setdefault(each, []).append(cast(Term, subject))
        return [Resource(self, each) for each in self._inverse[predicate].get(value, ())]

    @cached_property
    def _by_subject(self) -> dict[object, list[Triple]]:
        found: dict[object, list[Triple]] = {}
        for each in self._triples:
            found.setdefault(each.subject, []).append(each)
        return found

    def instances(self, *classes: NamedNode) -> list["Resource"]:
        typed = (each.subject for each in self._triples if each.predicate == RDF.type and each.object in classes)
        return [Resource(self, subject) for subject in dict.fromkeys(typed) if not isinstance(subject, Triple)]


class Resource:
    """A term and what a graph says about it."""

    def __init__(self, graph: Graph, term: Term) -> None:
        self.graph = graph
        self.term = term
        self.properties = graph.index.get(term, {})
        self.iri = term.value if isinstance(term, NamedNode) else None
        self.literal = term.value if isinstance(term, Literal) else None
        self.lang = term.language if isinstance(term, Literal) else None

    def all(self, *predicates: NamedNode) -> list["Resource"]:
        return [Resource(self.graph, term) for each in predicates for term in self.properties.get(each, ())]

    def texts(self, *predicates: NamedNode) -> list[str]:
        """Literals and IRIs alike, since publishers mix them up."""
        return [text for each in self.all(*predicates) if (text := each.literal or each.iri)]

    def text(self, *predicates: NamedNode) -> str | None:
        return next(iter(self.texts(*predicates)), None)

    def is_a(self, *classes: NamedNode) -> bool:
        return any(each in classes for each in self.properties.get(RDF.type, ()))

    def known(self, *predicates: NamedNode) -> list["Resource"]:
        """Like `all`, without the placeholders that a hub gives where a profile demands a value and there is none."""
        return [
            each for each in self.all(*predicates) if each.literal != UNKNOWN and f"#{UNKNOWN}-" not in (each.iri or "")
        ]

    def own_iri(self, owner: "Resource") -> str | None:
        """The node's IRI, unless it is a mere fragment of the owner's document."""
        is_fragment = self.iri and owner.iri and self.iri.startswith(owner.iri + ("-" if "#" in owner.iri else "#"))
        return None if is_fragment else self.iri

    @property
    def labelled(self) -> "Resource":
        """The literal that names this, in English if there is a choice; itself if there is none."""
        labels = [each for each in self.all(*_LABELS) if each.literal]
        return min(labels, key=lambda each: each.lang not in (None, "en"), default=self)

    @property
    def label(self) -> str | None:
        return self.labelled.literal


def _meant(predicate: NamedNode) -> NamedNode:
    namespace, _, name = predicate.value.rpartition("/")
    meant = _ALIASES.get(namespace + "/")
    return NamedNode(meant + name) if meant else predicate
