"""Reading strangers' XML, and making any text fit to be written as XML."""

import re

from lxml import etree

from connectors import memory_limit
from connectors.errors import FormatError

Element = etree._Element

_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def parse(document: bytes) -> Element:
    """Parse strictly, without entities, DTDs or network."""
    memory_limit.check_xml(document)
    parser = etree.XMLParser(resolve_entities=False, no_network=True, load_dtd=False)
    try:
        root = etree.fromstring(document, parser)
    except etree.XMLSyntaxError as error:
        raise FormatError(f"The XML is not well-formed: {error.msg}") from error
    if getattr(root.getroottree().docinfo, "doctype", ""):
        raise FormatError("XML with a DOCTYPE is not accepted. Remove the DOCTYPE and write its entities out.")
    return root


def clean(text: str) -> str:
    """Drop the characters that XML 1.0 forbids."""
    return _FORBIDDEN.sub("", text)


def escape(text: str) -> str:
    """Make text safe as element content or as a double-quoted attribute value."""
    escaped = clean(text).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return escaped.replace('"', "&quot;").replace("\r", "&#13;")
