import pytest

from connectors.errors import FormatError
from connectors.sparql.queries import checked

PROLOGUE = "PREFIX : <urn:a:> PREFIX ex: <urn:b:> "


@pytest.mark.parametrize(
    "pattern",
    [
        "SERVICE <urn:x> {}",
        "sErViCe<urn:x>{}",
        "SERVICESILENT<urn:x>{}",
        "SERVICE#note\n?x{}",
        "SERVICE:x{}",
        "SERVICESILENTex:x {}",
        "?s ?p ?o.SERVICE<urn:x>{}",
        "?s ?p 1SERVICE<urn:x>{}",
        "?s ?p trueSERVICE<urn:x>{}",
        "?s ?p 'a'SERVICE<urn:x>{}",
        "?s ?p :a.b.SERVICE <urn:x> {}",
        "?s ?p :a\\# SERVICE <urn:x> {}",
        "?s ?p 'a\\\\' SERVICE <urn:x> {} #'\n",
        "?s ?p <urn:a#b> SERVICE <urn:x> {}",
        "?s ?p (?a <urn:a#b>) SERVICE <urn:x> {}",
        "FILTER(?a<?b)SERVICE:x#>\n{}",
        "FILTER(?a<'>') SERVICE <urn:x> {} #'\n",
        "FILTER :f(?a<'>') SERVICE <urn:x> {} #'\n",
        "\\u0053ERVICE <urn:x> {}",
    ],
)
def test_service_is_refused_however_it_is_spelt(pattern):
    with pytest.raises(FormatError, match="SERVICE is not allowed"):
        checked(f"{PROLOGUE} ASK {{ {pattern} }}")


@pytest.mark.parametrize(
    "query",
    ["SELECT * FROM <urn:x> {}", "SELECT*from<urn:x>{}", "ASKFROM<urn:x>{}", "ASK FROMNAMEDex:x {}", "ASK FROM:x{}"],
)
def test_from_is_refused(query):
    with pytest.raises(FormatError, match="FROM"):
        checked(PROLOGUE + query)


@pytest.mark.parametrize(
    "update",
    ["INSERT DATA { :a :b :c }", "# SELECT\ndelete where{?s ?p ?o}", "LOAD<urn:x>", "DROPALL", "WITH:g DELETE"],
)
def test_updates_are_refused(update):
    with pytest.raises(FormatError, match="read-only"):
        checked(PROLOGUE + update)


@pytest.mark.parametrize(
    "query",
    [
        "SELECT ?service ?from { ?service ex:service ?from . ?from ex:from :service } # SERVICE FROM",
        'ASK { ?s <urn:from#service> \'SERVICE <urn:x> {}\', """a " FROM\nb""", \'it\\\'s from\' }',
        "PREFIX service: <urn:s:> PREFIX from: <urn:f:> ASK { ?s service:a from:b }",
        "ASK { VALUES (?a ?b) { (1 <urn:service>) } FILTER (?b IN (<urn:from>, <urn:x#service>) && ?a < 2) }",
        "\ufeffBASE <urn:x> select*{?s ex:insert ?o}",
    ],
)
def test_the_same_words_are_fine_as_data(query):
    assert not checked(query).gives_graph


def test_the_form_decides_the_kind_of_answer():
    assert checked("# SELECT\nPREFIX select: <urn:x> CONSTRUCT WHERE { ?s ?p ?o }").gives_graph
    assert checked("describe<urn:x>").gives_graph
    with pytest.raises(FormatError, match="not a SPARQL query"):
        checked("")
