"""Atom entries that carry DCMI terms: a metadata deposit in SWORD 2."""

from collections.abc import Mapping, Sequence
from datetime import UTC, datetime

from lxml import etree

from connectors import times, xml
from connectors.bags.terms import Terms
from connectors.errors import FormatError
from connectors.sword.vocabulary import ATOM, DCTERMS

_DC = "http://purl.org/dc/elements/1.1/"
_ATOM_FALLBACKS = {"title": "title", "description": "summary", "creator": f"author/{{{ATOM}}}name"}


def write_entry(entry_id: str, terms: Mapping[str, Sequence[str]]) -> bytes:
    title = next(iter(terms.get("title", ())), "")
    updated = times.to_the_second(datetime.now(UTC))
    head = f"<id>{xml.escape(entry_id)}</id><title>{xml.escape(title)}</title><updated>{updated}</updated>"
    return f'<entry xmlns="{ATOM}" xmlns:dcterms="{DCTERMS}">{head}{term_elements(terms)}</entry>'.encode()


def term_elements(terms: Mapping[str, Sequence[str]]) -> str:
    pairs = ((term, value) for term, values in terms.items() for value in values)
    return "".join(f"<dcterms:{term}>{xml.escape(value)}</dcterms:{term}>" for term, value in pairs)


def read_entry(document: bytes) -> Terms:
    """Read the DCMI terms of an Atom entry. Markup that is not Dublin Core is passed over."""
    root = xml.parse(document)
    if root.tag != f"{{{ATOM}}}entry":
        raise FormatError("The document is not an Atom entry.")
    terms: Terms = {}
    for element in root.iterchildren(f"{{{DCTERMS}}}*", f"{{{_DC}}}*"):
        if text := (element.text or "").strip():
            terms.setdefault(etree.QName(element).localname, []).append(text)
    for term, path in _ATOM_FALLBACKS.items():
        texts = [text for each in root.iterfind(f"{{{ATOM}}}{path}") if (text := (each.text or "").strip())]
        if texts and term not in terms:
            terms[term] = texts
    return terms
