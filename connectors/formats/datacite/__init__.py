"""DataCite: kernels 2.2 to 4.7 in, 4.6 or 4.7 out, as XML and as JSON."""

from connectors.formats.datacite import json_reader, json_writer, xml_reader, xml_writer
from connectors.formats.format import Format, Reader, Syntax

DATACITE = Format(
    "datacite",
    "DataCite XML",
    "application/vnd.datacite.datacite+xml",
    "xml",
    Reader(Syntax.XML, xml_reader.records, xml_reader.read),
    xml_writer.write,
    xml_writer.NAMESPACE,
    xml_writer.SCHEMA,
)
OAI_DATACITE = Format(
    "oai_datacite",
    "DataCite XML for OpenAIRE",
    "application/xml",
    "xml",
    Reader(Syntax.XML, xml_reader.wrapped_records, xml_reader.read),
    xml_writer.write_wrapped,
    xml_writer.WRAPPER_NAMESPACE,
    xml_writer.WRAPPER_SCHEMA,
    exported=False,
)
DATACITE_JSON = Format(
    "datacite-json",
    "DataCite JSON",
    "application/vnd.datacite.datacite+json",
    "json",
    Reader(Syntax.JSON, json_reader.records, json_reader.read),
    json_writer.write,
)
