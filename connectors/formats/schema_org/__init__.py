"""schema.org JSON-LD, as landing pages embed it."""

from connectors.formats.format import Format, Reader, Syntax
from connectors.formats.schema_org import reader, writer

SCHEMA_ORG = Format(
    "schema-org",
    "schema.org JSON-LD",
    "application/ld+json",
    "jsonld",
    Reader(Syntax.JSON, reader.records, reader.read),
    writer.write,
    signposted=False,
)
