"""RDF terms as plain strings, which hash fast and cost little. The first character tells what one is.

| Term | Meaning |
|---|---|
| `/12` | The collection, directory or file with that id |
| `?a/b` | A path in the tree where there is nothing now |
| `@id`, `+id` | A user, a workspace |
| `_:id` | A blank node |
| `"tag text` | A literal. The tag is empty (a string), `@language`, the name of an XSD type or a datatype's IRI |
| Anything else | That IRI |
"""

from collections.abc import Iterator, Mapping
from datetime import datetime

from connectors import rdf, times
from connectors.errors import FormatError

Term = str
# What is said of one subject: for each predicate its values, in the order in which they were added.
Description = Mapping[str, tuple[Term, ...]]

NODE, VACANT, USER, WORKSPACE, BLANK, LITERAL = "/", "?", "@", "+", "_", '"'

FS, SH, RDF, RDFS, XSD = "https://fairspace.nl/ontology#", rdf.SH.iri, rdf.RDF.iri, rdf.RDFS.iri, rdf.XSD.iri
DASH = "http://datashapes.org/dash#"
TYPE, LABEL, COMMENT, SUBCLASS_OF = RDF + "type", RDFS + "label", RDFS + "comment", RDFS + "subClassOf"
KEYWORD = rdf.DCAT.iri + "keyword"
NO_VALUE, MOVED_TO = FS + "nil", FS + "movedTo"

_TAGS = {XSD + "string": ""}
_TAGS_KEPT = 1000


def of_node(node_id: int) -> Term:
    return f"{NODE}{node_id}"


def node_id(term: Term) -> int | None:
    return int(term[1:]) if term[0] == NODE else None


def literal(text: str, tag: str = "") -> Term:
    return f"{LITERAL}{tag} {text}"


def instant(moment: datetime) -> Term:
    return literal(times.to_the_millisecond(moment), "dateTime")


def split(term: Term) -> tuple[str, str]:
    """A literal's tag and text."""
    tag, _, text = term.partition(" ")
    return tag[1:], text


def text_of(term: Term) -> str:
    return term.partition(" ")[2]


def tag_of(datatype: str) -> str:
    if (tag := _TAGS.get(datatype)) is None:
        name = datatype.removeprefix(XSD)
        tag = name if name.isalnum() else datatype
        if len(_TAGS) < _TAGS_KEPT:
            _TAGS[datatype] = tag
    return tag


def pairs(description: Description) -> Iterator[tuple[str, Term]]:
    return ((predicate, value) for predicate, values in description.items() for value in values)


def from_rdf(term: rdf.Term | rdf.Triple) -> Term:
    """Convert a pyoxigraph term. Every IRI stays as it is: `Names` knows which are our own things."""
    if type(term) is rdf.NamedNode:
        return term.value
    if type(term) is rdf.BlankNode:
        return f"_:{term.value}"
    if type(term) is not rdf.Literal:
        raise FormatError("Triple terms (RDF 1.2) are not supported.")
    if language := term.language:
        if term.direction:
            raise FormatError("Text directions (RDF 1.2) are not supported.")
        return f'"@{language} {term.value}'
    return f'"{tag_of(term.datatype.value)} {term.value}'


def to_rdf(term: Term) -> rdf.Term:
    """For an IRI, a blank node or a literal."""
    if term[0] == BLANK:
        return rdf.BlankNode(term[2:])
    if term[0] != LITERAL:
        return rdf.NamedNode(term)
    tag, text = split(term)
    if tag.startswith("@"):
        return rdf.Literal(text, language=tag[1:])
    return rdf.Literal(text, datatype=rdf.NamedNode(tag if ":" in tag else XSD + tag)) if tag else rdf.Literal(text)
