"""RO-Crate: schema.org as a flat graph, in the file ro-crate-metadata.json beside the data."""

from connectors.formats.format import Format, Reader, Syntax
from connectors.formats.ro_crate import reader, writer

RO_CRATE = Format(
    "ro-crate",
    "RO-Crate",
    "application/ld+json",
    "json",
    Reader(Syntax.JSON, reader.records, reader.read),
    writer.write,
    signposted=False,
)
