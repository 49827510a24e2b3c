"""ISO 19115 geographic metadata in the XML encodings of ISO 19139 and ISO 19115-3, read only."""

from connectors.formats.format import Format, Reader, Syntax
from connectors.formats.iso19139 import reader

ISO_19139 = Format(
    "iso19139",
    "ISO 19139",
    "application/vnd.iso.19139+xml",
    "xml",
    Reader(Syntax.XML, reader.records, reader.read),
    namespace="http://www.isotc211.org/2005/gmd",
)
