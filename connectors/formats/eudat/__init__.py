"""EUDAT Core and Extended, the formats of B2SHARE and B2FIND."""

from connectors.formats.eudat import reader, writer
from connectors.formats.format import Format, Reader, Syntax

# Either comes under either namespace, so one reader takes both.
_READER = Reader(Syntax.XML, reader.records, reader.read)

CORE = Format(
    "eudatcore", "EUDAT Core", "application/xml", "xml", _READER, writer.write_core, *writer.CORE, exported=False
)
EXTENDED = Format(
    "eudatextended",
    "EUDAT Extended",
    "application/xml",
    "xml",
    _READER,
    writer.write_extended,
    *writer.EXTENDED,
    exported=False,
)
