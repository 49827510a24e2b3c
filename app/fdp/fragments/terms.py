"""Terms in Hydra's explicit representation, which is how clients send them and how the indexes store them."""

from app.errors import DomainError
from connectors.errors import FormatError
from connectors.rdf import XSD, Literal, NamedNode, Triple

Row = tuple[str, str, str]
# None stands for a variable.
Pattern = tuple[str | None, str | None, str | None]


def as_row(triple: Triple) -> Row:
    """Blank nodes must have been given IRIs."""
    return _spelled(triple.subject), triple.predicate.value, _spelled(triple.object)


def as_triple(row: Row) -> Triple:
    return Triple(NamedNode(row[0]), NamedNode(row[1]), _term(row[2]))


def in_pattern(name: str, text: str | None) -> str | None:
    """One position of a pattern, in the stored spelling."""
    if not text or text.startswith(("?", "_:")):
        return None
    try:
        return _spelled(_term(text.removeprefix("<").removesuffix(">")))
    except ValueError as error:
        raise DomainError(
            f'The {name} must be an absolute IRI or a literal such as "text", "text"@en or "1"^^{XSD.integer.value}.'
        ) from error


def _spelled(term: object) -> str:
    if isinstance(term, NamedNode):
        return term.value
    if not isinstance(term, Literal):
        raise FormatError("Triple terms (RDF 1.2) are not supported.")
    if term.language:
        return f'"{term.value}"@{term.language}'
    return f'"{term.value}"' if term.datatype == XSD.string else f'"{term.value}"^^{term.datatype.value}'


def _term(text: str) -> NamedNode | Literal:
    if not text.startswith('"'):
        return NamedNode(text)
    value, quote, suffix = text[1:].rpartition('"')
    if suffix.startswith("@") and quote:
        return Literal(value, language=suffix[1:])
    if suffix.startswith("^^") and quote:
        return Literal(value, datatype=NamedNode(suffix[2:].removeprefix("<")))
    if suffix or not quote:
        raise ValueError(text)
    return Literal(value)
