"""Collecting statements about a subject and the nodes that hang from it."""

from collections import Counter

from connectors.rdf import RDF, XSD, Literal, NamedNode, Triple

Value = NamedNode | Literal | str | None


class Statements:
    def __init__(self, subject: NamedNode) -> None:
        self.subject = subject
        self._by_subject: dict[NamedNode, dict[Triple, None]] = {subject: {}}
        self._counts: Counter[str] = Counter()
        self._claimed: dict[str, object] = {subject.value: self}

    def add(self, subject: NamedNode, predicate: NamedNode, *values: Value) -> None:
        """A string is a plain literal, and None is skipped."""
        about = self._by_subject.setdefault(subject, {})
        for value in values:
            if value is not None:
                about[Triple(subject, predicate, Literal(value) if isinstance(value, str) else value)] = None

    def state(self, predicate: NamedNode, *values: Value) -> None:
        self.add(self.subject, predicate, *values)

    def node(self, name: str, iri: str | None = None, *classes: NamedNode, describing: object = None) -> NamedNode:
        """The node for `iri`, or else the next fragment of the subject, such as `#creator-2`.

        An IRI that already stands for something other than `describing` also gets a fragment, or the two would merge.
        """
        if not iri or self._claimed.setdefault(iri, describing) != describing:
            self._counts[name] += 1
            separator = "-" if "#" in self.subject.value else "#"
            iri = f"{self.subject.value}{separator}{name}-{self._counts[name]}"
        node = NamedNode(iri)
        self.add(node, RDF.type, *classes)
        return node

    def triples(self) -> list[Triple]:
        return [triple for about in self._by_subject.values() for triple in about]


def tagged(text: str, lang: str | None) -> Literal:
    return Literal(text, language=lang)


def dated(value: str | None) -> Literal | None:
    """A date with the datatype of its precision. Validators take nothing finer than a year before the common era."""
    if not value:
        return None
    if value.startswith("-"):
        return Literal(value[:5], datatype=XSD.gYear)
    return Literal(value, datatype={4: XSD.gYear, 7: XSD.gYearMonth, 10: XSD.date}.get(len(value), XSD.dateTime))
