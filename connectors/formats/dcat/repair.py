"""Parsing strangers' RDF, in which a bad IRI or language tag costs that value and never the document."""

import re
from dataclasses import dataclass, field

from lxml import etree

from connectors import rdf, text, xml
from connectors.errors import DocumentTooLarge, FormatError
from connectors.formats.values import identifiers
from connectors.formats.values.languages import language
from connectors.rdf import RDF, BlankNode, Literal, NamedNode, Term, Triple

# An IRI, a string with what follows its @, or something in which the same characters are only text.
_TURTLE_TOKEN = re.compile(
    r"<<|(?P<iri><[^<>]*+>)|#[^\r\n]*+|\\."
    r'|(?P<string>"""(?:[^"\\]++|\\.|"(?!""))*+(?:""")?|"(?:[^"\\]++|\\.)*+"?'
    r"|'''(?:[^'\\]++|\\.|'(?!''))*+(?:''')?|'(?:[^'\\]++|\\.)*+'?)"
    r"(?:@(?P<tag>[\w-]*+))?",
    re.DOTALL,
)
_LEXICAL_TAG = re.compile("[a-zA-Z]+(?:--?[a-zA-Z0-9]+)*")
_STRAY_BACKSLASH = re.compile(r"\\(?!u[0-9A-Fa-f]{4}|U[0-9A-Fa-f]{8})")
_LINE_BREAKS = re.compile(r"\s*[\t\r\n]\s*")
_ADDRESS_ATTRIBUTES = [f"{{{RDF.iri}}}{name}" for name in ("about", "resource", "datatype")]


@dataclass
class Parsed:
    triples: list[Triple] = field(default_factory=list)
    # What was mended or left out, in words.
    notes: list[str] = field(default_factory=list)
    # The subjects of the statements concerned.
    repaired: set[object] = field(default_factory=set)


def parse(document: bytes, media_type: str, base: str, *, keep_as_text: bool = False) -> Parsed:
    """Read a document, mending what can be mended. Its blank nodes are those of no other document.

    A caller who shows no notes asks to keep an IRI that is beyond repair as text, which accounting then lists.
    """
    # The strict parser of JSON-LD leaves bad values out without a word.
    if media_type != rdf.JSON_LD:
        try:
            return Parsed(rdf.parse(document, media_type, base=base, own_blank_nodes=True))
        except DocumentTooLarge:
            raise
        except FormatError:
            pass
    mender = _Mender()
    if media_type == rdf.RDF_XML:
        document = _trimmed(document)
    elif media_type != rdf.JSON_LD:
        document = _TURTLE_TOKEN.sub(mender.token, text.as_utf8(document).decode(errors="replace")).encode()
    return mender.mended(rdf.parse(document, media_type, base=base, own_blank_nodes=True, lenient=True), keep_as_text)


def _trimmed(document: bytes) -> bytes:
    """With a space before it, an address would be taken for a relative one."""
    root = xml.parse(document)
    for element in root.iter("*"):
        for name in _ADDRESS_ATTRIBUTES:
            if value := element.get(name):
                element.set(name, value.strip())
    return etree.tostring(root)


class _Mender:
    def __init__(self) -> None:
        self._notes: dict[str, None] = {}
        self._nodes: dict[str, NamedNode | BlankNode] = {}
        self._nameless: set[object] = set()

    def token(self, match: re.Match[str]) -> str:
        """Mend what even the lenient parser of Turtle cannot read past."""
        if match["iri"]:
            return "<" + _STRAY_BACKSLASH.sub(r"\\u005C", match["iri"][1:-1].strip()) + ">"
        if match["tag"] is None or _LEXICAL_TAG.fullmatch(match["tag"]):
            return match[0]
        tag = self._language(match["tag"])
        return f"{match['string']}@{tag}" if tag else match["string"]

    def mended(self, triples: list[Triple], keep_as_text: bool) -> Parsed:
        parsed, subjects = Parsed(), {each.subject for each in triples}
        for each in triples:
            if isinstance(each.subject, Triple) or isinstance(each.object, Triple):
                continue
            subject, predicate, value = self._node(each.subject), self._node(each.predicate), self._term(each.object)
            if (subject, predicate, value) != (each.subject, each.predicate, each.object):
                parsed.repaired.add(subject)
            # A node whose IRI is beyond repair lives on as a blank one, if anything is said of it.
            is_lost = value in self._nameless and each.object not in subjects
            if isinstance(predicate, NamedNode) and (keep_as_text or not is_lost):
                parsed.triples.append(Triple(subject, predicate, Literal(each.object.value) if is_lost else value))
        parsed.notes = list(self._notes)
        return parsed

    def _term(self, term: Term) -> Term:
        if not isinstance(term, Literal):
            return self._node(term)
        if term.language is None:
            datatype = self._node(term.datatype)
            return Literal(term.value, datatype=datatype if isinstance(datatype, NamedNode) else None)
        try:
            return Literal(term.value, language=term.language or None, direction=term.direction)
        except ValueError:
            return Literal(term.value, language=self._language(term.language))

    def _language(self, written: str) -> str | None:
        tag = language(written)
        self._notes[f'The language tag "{written}" was {f"read as {tag}" if tag else "left out"}.'] = None
        return tag

    def _node(self, node: NamedNode | BlankNode) -> NamedNode | BlankNode:
        if isinstance(node, BlankNode):
            return node
        if node.value not in self._nodes:
            self._nodes[node.value] = self._named(node.value)
        return self._nodes[node.value]

    def _named(self, written: str) -> NamedNode | BlankNode:
        try:
            return NamedNode(written)
        except ValueError:
            iri = identifiers.valid_iri(_LINE_BREAKS.sub("", written.strip()))
        self._notes[f"The IRI <{written}> was {f'read as <{iri}>' if iri else 'left out'}."] = None
        if iri:
            return NamedNode(iri)
        self._nameless.add(nameless := BlankNode())
        return nameless
