"""The limits that a reader holds by itself, whichever door or source the document comes through."""

import json

import pytest

from connectors import rdf, rdf_limits, spreadsheets
from connectors.errors import FormatError
from connectors.formats import documents
from connectors.ldn.reading import Notification
from tests.limits.edges import MIB, is_documented


def nested(depth):
    return '{"a:p":' * depth + "1" + "}" * depth


def triple_terms(count):
    rdf.parse(b"<a:s> <a:p> " + b"<<( <a:s> <a:p> " * count + b"<a:o>" + b" )>>" * count + b" .", rdf.TURTLE)


def json_ld_nesting(depth):
    rdf.parse(nested(depth).encode(), rdf.JSON_LD)


def defining_terms(count):
    context = {f"t{n}": f"t{n + 1}:x/" for n in range(count)} | {f"t{count}": "urn:a/"}
    rdf.parse(json.dumps({"@context": context, "t0": 1}).encode(), rdf.JSON_LD)


def nesting_of_a_metadata_file(depth):
    documents.parse(nested(depth).encode())


def nesting_of_a_notification(depth):
    """The innermost value counts as a level."""
    Notification(f'{{"@id": "urn:a", "a:p": {nested(depth - 2)}}}'.encode())


def statements_of_a_notification(count):
    Notification(json.dumps({"@id": "urn:a", "a:p": list(range(count))}).encode())


def csv_cell(size):
    next(spreadsheets.readings(b"Path,Note\na," + b"x" * size, "Path"))


def row_of_the_header(row):
    next(spreadsheets.readings(b"A title\n" * (row - 1) + b"Path,Note\na,b", "Path"))


@pytest.mark.parametrize(
    ("read", "limit"),
    [
        (triple_terms, 500),
        (json_ld_nesting, 64),
        (defining_terms, 100),
        (nesting_of_a_metadata_file, 64),
        (nesting_of_a_notification, 32),
        (statements_of_a_notification, 2000),
        (csv_cell, MIB),
        (row_of_the_header, 1000),
    ],
)
def test_at_the_limit_and_one_past_it(read, limit):
    read(limit)
    with pytest.raises(FormatError):
        read(limit + 1)
    assert is_documented(limit)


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
