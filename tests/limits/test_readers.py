"""How the limits on RDF count. `doors/test_syntaxes.py` tries each at its edge."""

import json

import pytest

from connectors import rdf, rdf_limits
from connectors.errors import FormatError
from tests.limits.edges import MIB

TERMS = {f"t{n}": "urn:t" for n in range(1000)}
SCOPED = {"s": {"@id": "urn:s", "@context": TERMS}}


def test_what_only_looks_like_triple_terms_is_text():
    code = "operator<<(" * 600
    assert len(rdf.parse(f'# {code}\n<a:s#> <a:p> "{code}", """\n"{code}""" .'.encode(), rdf.TURTLE)) == 2


@pytest.mark.parametrize("before", ["<a:s#>", "<a:s'>", "a:s\\#", "a:s\\'", "# ''' \n<a:s>"])
def test_nothing_hides_triple_terms_from_the_count(before):
    with pytest.raises(FormatError, match="triple terms"):
        rdf_limits.check_turtle(f"{before} <a:p> {'<<( <a:s> <a:p> ' * 501}".encode())


def test_growth_is_free_up_to_its_limit():
    def uses(count):
        return f"@prefix p: <a:{'x' * MIB}> . <a:s> <a:p> {','.join(['p:'] * count)} .".encode()

    assert sum(1 for _ in rdf.stream(uses(64 + 29), rdf.TURTLE)) == 93
    with pytest.raises(FormatError, match="30 times"):
        sum(1 for _ in rdf.stream(uses(64 + 31), rdf.TURTLE))


@pytest.mark.parametrize(
    "document",
    [
        pytest.param(lambda n: {"@context": SCOPED, "s": [1] * n}, id="values of a property"),
        pytest.param(lambda n: {"@context": SCOPED, "s": {"@list": [{}] * n}}, id="members of a list"),
        pytest.param(lambda n: {"@context": SCOPED | {"a": "@type"}, "urn:p": [{"a": "s"}] * n}, id="nodes of a type"),
        pytest.param(lambda n: [{"@context": SCOPED, "s": [1] * n}], id="below the top"),
        pytest.param(
            lambda n: {"@context": TERMS | {f"s{each}": {"@id": "urn:s", "@context": {}} for each in range(n)}},
            id="definitions",
        ),
    ],
)
def test_scoped_contexts_are_read_unless_they_apply_too_often(document):
    rdf.parse(json.dumps(document(10)).encode(), rdf.JSON_LD)
    with pytest.raises(FormatError, match="too often"):
        rdf.parse(json.dumps(document(2001)).encode(), rdf.JSON_LD)


def test_a_context_on_each_of_many_nodes_counts_for_that_node_alone():
    node = {"@context": {"dct": "http://purl.org/dc/terms/", "title": "dct:title"}, "title": "A"}
    assert len(rdf.parse(json.dumps([node] * 3000).encode(), rdf.JSON_LD)) == 3000
