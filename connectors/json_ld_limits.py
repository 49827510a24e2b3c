"""How much work a document's contexts may make. Each one that is applied makes pyoxigraph go over all terms again."""

from typing import Any

from connectors.errors import FormatError

MAX_TERMS_READ = 2_000_000
MAX_IRI_CHARACTERS = 2500

# A term with a longer IRI counts as several, for the memory that it takes.
_CHARACTERS_PER_TERM = 200


def check(value: Any, contexts: int) -> None:
    """`value` is JSON of bounded depth with every context inline, in which `@context` stands `contexts` times."""
    if contexts == 1 and isinstance(value, dict) and "@context" in value:
        value = {"@context": value["@context"]}
    if contexts:
        _Work().visit(value, 0, 0)


class _Work:
    """An upper bound: a term is taken to mean the costliest thing that it has meant so far."""

    def __init__(self) -> None:
        self._read, self._weight = 0, 1
        self._lengths: dict[str, int] = {}
        # How many contexts a term applies: its own, and those scoped within that.
        self._scoped: dict[str, int] = {}

    def visit(self, value: Any, terms: int, applied: int) -> None:
        """`terms` are in force here, and the properties above apply `applied` contexts to each value."""
        if isinstance(value, list):
            for each in value:
                self.visit(each, terms, applied)
            return
        # A text may name a type that has a context.
        self._spend(terms * (applied + (self._scoped.get(value, 0) if isinstance(value, str) else 0)))
        if not isinstance(value, dict):
            return
        if "@context" in value:
            more, contexts = self._learn(value["@context"])
            terms += more
            self._spend(terms * contexts)
        for key, member in value.items():
            if key != "@context":
                self.visit(member, terms, max(applied, self._scoped.get(key, 0)))

    def _learn(self, context: Any) -> tuple[int, int]:
        """The number of terms and of contexts, with those that are scoped."""
        terms, contexts = 0, 1
        for part in context if isinstance(context, list) else [context]:
            if not isinstance(part, dict):
                continue
            terms += len(part)
            measured: set[str] = set()
            for term in ("@base", "@vocab", *part):
                self._measure(term, part, measured)
            for term, definition in part.items():
                if isinstance(definition, dict) and "@context" in definition:
                    inner_terms, inner_contexts = self._learn(definition["@context"])
                    self._scoped[term] = max(self._scoped.get(term, 0), inner_contexts)
                    terms, contexts = terms + inner_terms, contexts + inner_contexts
        return terms, contexts

    def _measure(self, term: str, context: dict[str, Any], measured: set[str]) -> int:
        """The length of the term's longest IRI. `rdf_limits.check_context` has bounded the recursion."""
        if term in context and term not in measured:
            measured.add(term)
            definition = context[term]
            texts = [term, *definition.values()] if isinstance(definition, dict) else [definition]
            length = self._lengths.get(term, 0)
            for text in texts:
                if isinstance(text, str):
                    prefix, colon, _ = text.partition(":")
                    stem = self._measure(prefix, context, measured) if prefix != term else 0
                    if not (stem or colon):
                        stem = self._lengths.get("@vocab", 0)
                    length = max(length, stem + len(text))
            if length > MAX_IRI_CHARACTERS:
                raise FormatError(f"An IRI in a JSON-LD context has at most {MAX_IRI_CHARACTERS:,} characters.")
            self._lengths[term] = length
            self._weight = max(self._weight, 1 + length // _CHARACTERS_PER_TERM)
        return self._lengths.get(term, 0)

    def _spend(self, terms: int) -> None:
        self._read += terms * self._weight
        if self._read > MAX_TERMS_READ:
            raise FormatError("The JSON-LD applies its contexts too often for their size. Send it expanded.")
