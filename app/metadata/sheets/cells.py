"""From the texts in cells to values."""

from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from app.metadata import labels, terms
from app.metadata.model import Property
from app.metadata.permissions import Permissions
from app.metadata.sort_keys import INTEGERS, NUMBERS
from app.metadata.system_triples import DELETED
from app.metadata.terms import LITERAL, RDF, Term
from connectors import rdf
from connectors.spreadsheets import dates, numbers
from connectors.spreadsheets.table import as_shown

_DATES = ("date", "dateTime")
# These take a workbook's value itself. All others take what its cell shows.
_TYPED = {*NUMBERS, *_DATES, "time", "boolean"}


class Cell(NamedTuple):
    """One of the values in a cell."""

    line: int
    heading: str
    subject: Term
    property: Property
    text: str

    def tag(self) -> str:
        datatype = self.property.datatype
        return terms.tag_of(datatype) if datatype and datatype != RDF + "langString" else ""


class Values:
    """Reads each cell in the light of all: one `15/03/2024` decides what `01/02/2024` means."""

    def __init__(self, permissions: Permissions, cells: Iterable[Cell], separator: str | None) -> None:
        self._permissions, self._separator = permissions, separator
        wanted, written_numbers, written_dates = defaultdict(set), [], set()
        for cell in cells:
            if cell.property.value_class:
                with suppress(ValueError):
                    wanted[cell.property.value_class].add(as_shown(cell.text))
            elif (tag := cell.tag()) in NUMBERS:
                written_numbers.append(cell.text)
            elif tag in _DATES:
                written_dates.add(cell.text)
        self._mark, self._order = numbers.decimal_mark(written_numbers), dates.order(written_dates)
        self._entities = {kind: self._look_up(kind, texts) for kind, texts in wanted.items()}

    def of(self, cell: Cell) -> Term:
        """Raises ValueError with the cause."""
        tag = cell.tag()
        text = cell.text if tag in _TYPED else as_shown(cell.text)
        if "\x00" in text:
            raise ValueError("the cell holds the character NUL")
        if kind := cell.property.value_class:
            found = self._entities[kind].get(text, [])
            if len(found) != 1:
                fault = "is not unique: give its IRI" if found else "is not found: give its exact label or its IRI"
                raise ValueError(f"the entity {text!r} of class {kind} {fault}")
            return found[0]
        for choice in cell.property.choices:
            if (terms.text_of(choice) if choice[0] == LITERAL else choice) in labels.spellings(text):
                return choice
        if tag in NUMBERS:
            text = numbers.number(text, whole=tag in INTEGERS, mark=self._mark, separator=self._separator)
        elif tag in _DATES:
            text = (dates.day if tag == "date" else dates.moment)(text, self._order)
        elif tag == "boolean":
            text = numbers.boolean(text)
        return terms.literal(text, tag)

    def _look_up(self, kind: str, texts: set[str]) -> dict[str, list[Term]]:
        graph, may_read = self._permissions.graph, self._permissions.may_read
        texts = {text for text in texts if "\x00" not in text}
        found: dict[str, dict[Term, None]] = defaultdict(dict)
        for label, holders in labels.holders(graph, kind, map(terms.literal, texts)).items():
            found[terms.text_of(label)].update(dict.fromkeys(filter(may_read, holders)))
        for text in texts - {text for text, holders in found.items() if holders}:
            found[text] = {holder: None for other in labels.spellings(text) for holder in found.get(other, ())}
        iris = list(filter(_is_iri, texts))
        named = dict(zip(iris, iris, strict=True)) | graph.names.own_terms(iris)
        graph.load(named.values())
        for iri, term in named.items():
            if (said := graph.describe(term)) and DELETED[0] not in said and may_read(term):
                found[iri] = {term: None}
        return {text: list(holders) for text, holders in found.items()}


def _is_iri(text: str) -> bool:
    with suppress(ValueError):
        return ":" in text and bool(rdf.NamedNode(text))
    return False
