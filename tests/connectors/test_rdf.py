import pytest

from connectors import rdf
from connectors.errors import FormatError

TURTLE = '<urn:a> <urn:example:name> "Café" .'
XML = (
    '<?xml version="1.0" encoding="{}"?><RDF xmlns="http://www.w3.org/1999/02/22-rdf-syntax-ns#">'
    '<r:Description xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#" r:about="urn:a">'
    '<name xmlns="urn:example:">Café</name></r:Description></RDF>'
)


@pytest.mark.parametrize(
    ("media_type", "document", "encoding"),
    [
        (rdf.TURTLE, TURTLE, "utf-8-sig"),
        (rdf.N_TRIPLES, TURTLE, "utf-16"),
        (rdf.JSON_LD, '{"@id": "urn:a", "urn:example:name": "Café"}', "utf-16-le"),
        (rdf.RDF_XML, XML.format("UTF-16"), "utf-16"),
        (rdf.RDF_XML, XML.format("ISO-8859-1"), "latin-1"),
    ],
    ids=range(5),
)
def test_a_marked_or_declared_encoding_is_read(media_type, document, encoding):
    assert rdf.parse(document.encode(encoding), media_type) == rdf.parse(TURTLE.encode(), rdf.TURTLE)


def test_an_unmarked_code_page_is_refused_with_its_line():
    with pytest.raises(FormatError, match="Line 2 is not valid UTF-8"):
        rdf.parse(f"\n{TURTLE}".encode("cp1252"), rdf.TURTLE)
