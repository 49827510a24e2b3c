import pyshacl
import pytest
import rdflib

from app.accounts import superadmin
from app.errors import ConfigurationError
from app.metadata import changes, documents, model, projection
from app.metadata.changes import Method
from app.metadata.graph import Graph
from app.metadata.violations import Invalid
from app.repository import collections, files, workspaces
from tests.support.hubs import fairhaven
from tests.support.metadata import EX, FS, PREFIXES
from tests.support.outside import sample

ONE_LINE = PREFIXES.replace("\n", " ")
SHAPE = ONE_LINE + "\nex:T a rdfs:Class, sh:NodeShape ;\n  sh:property [\n    sh:name 'N' ;\n    {}\n  ] .\n"


def apply(site, turtle, method=Method.PUT):
    with site.read() as db:
        admin = superadmin.find(db)
    with site.write(admin) as tx:
        changes.apply(tx, admin, method, documents.parse(turtle.encode(), "text/turtle"))


def add_files(site, *paths):
    with site.read() as db:
        admin = superadmin.find(db)
    blob = site.blobs.put([b"content"])
    with site.write(admin) as tx:
        workspace = workspaces.create(tx, admin, "team")
        for name in {path.partition("/")[0] for path in paths}:
            collections.create(tx, admin, name, workspace)
        for path in paths:
            files.write(tx, admin, path, blob)


@pytest.mark.parametrize(
    ("written", "line", "cause"),
    [
        ("sh:path nope:p ;", 5, "prefix nope: has not been declared"),
        ("sh:path ex:p ; sh:maxcount 1 ;", 5, "Did you mean sh:maxCount?"),
        ("sh:path ex:p ;\n sh:minCount 'one' ;", 6, "sh:minCount needs a whole number"),
        ("sh:path ex:p ; sh:datatype xsd:interger ;", 5, "Did you mean xsd:integer?"),
        ("sh:path 'p' ;", 5, "sh:path needs a predicate's IRI"),
        ("sh:maxCount 1 ;", 4, "A property of ex:T has no sh:path"),
        ("sh:path ex:p ; sh:pattern '(' ;", 5, "needs a regular expression"),
        ("sh:path ex:p ; sh:in ex:a ;", 5, "sh:in needs a list"),
        ("sh:path ex:p ; sh:minCount 2 ; sh:maxCount 1 ;", 5, "is more than sh:maxCount"),
        ("sh:path ex:p ; sh:node ex:Missing ;", 5, "no node shape of this model"),
        ("sh:path ex:p ; sh:sparql [ sh:select 'SELECT' ] ;", 5, "not valid SPARQL"),
        ("sh:path ex:p ; sh:sparql [ sh:select 'SELECT $this { SERVICE <urn:x> { } }' ] ;", 5, "uses SERVICE"),
    ],
)
def test_a_fault_is_named_with_file_and_line(tmp_path, written, line, cause):
    file = tmp_path / "site.ttl"
    file.write_text(SHAPE.format(written))

    with pytest.raises(ConfigurationError) as refusal:
        model.load(file)

    assert all(part in str(refusal.value) for part in (str(file), f"line {line}", cause))


def test_a_broken_model_stops_the_start(open_site, tmp_path):
    with pytest.raises(ConfigurationError, match=r"missing\.ttl cannot be read"):
        open_site(vocabulary=tmp_path / "missing.ttl")


def test_the_shipped_shapes_are_valid_shacl_and_describe_forms():
    loaded = model.load(None)
    shapes = rdflib.Graph().parse(data=loaded.serialize("text/turtle"))
    assert pyshacl.validate(rdflib.Graph(), shacl_graph=shapes, meta_shacl=True)[0]

    label, _, site, *_, files_about = loaded.classes[EX + "Sample"].properties
    assert (label.name, label.single_line, label.important) == ("Label", True, True)
    assert (site.value_class, site.min_count, site.max_count) == (EX + "Site", 1, 1)
    assert (files_about.inverse, files_about.editable) == (True, False)


def test_model_check_lists_what_a_new_model_would_invalidate(site, tmp_path):
    apply(site, PREFIXES + "ex:fits a ex:T ; ex:p 1 . ex:lacks a ex:T .")
    file = tmp_path / "new.ttl"
    file.write_text(SHAPE.format("sh:path ex:p ; sh:minCount 1"), encoding="utf-16")

    done = fairhaven("model", "check", file, "--data", site.settings.data)

    assert done.returncode == 1
    assert [line.split("\t")[:2] for line in done.stdout.splitlines()] == [[EX + "lacks", EX + "p"]]


def test_what_was_invalid_before_blocks_only_its_own_changes(open_site, site, tmp_path):
    apply(site, PREFIXES + "ex:old a ex:T ; ex:p ex:one, ex:other . ex:one a ex:U . ex:other a ex:U .")
    file = tmp_path / "new.ttl"
    file.write_text(SHAPE.format("sh:path ex:p ; sh:class ex:U ; sh:maxCount 1"))
    stricter = open_site(data=site.settings.data, vocabulary=file)

    apply(stricter, PREFIXES + "ex:one a ex:V .")
    with pytest.raises(Invalid):
        apply(stricter, PREFIXES + "ex:old ex:q 1 .")


def test_a_sparql_constraint_sees_stored_metadata(open_site, tmp_path):
    query = f"SELECT $this {{ $this <{EX}code> ?c . ?other <{EX}code> ?c FILTER (?other != $this) }}"
    file = tmp_path / "site.ttl"
    file.write_text(
        f"{PREFIXES} ex:T a rdfs:Class, sh:NodeShape ; sh:sparql [ sh:message 'Taken' ; sh:select '{query}' ] ."
    )
    site = open_site(vocabulary=file)
    apply(site, PREFIXES + "ex:a a ex:T ; ex:code 1 . ex:b a ex:T ; ex:code 2 .")

    with pytest.raises(Invalid) as refusal:
        apply(site, PREFIXES + "ex:c a ex:T ; ex:code 1 .")

    blamed = [(each["subject"], each["message"]) for each in refusal.value.details]
    assert blamed == [(EX + "c", "Taken"), (EX + "a", "Taken")]


def test_a_sparql_constraint_refuses_what_a_change_newly_breaks_elsewhere(open_site, site, tmp_path):
    add_files(site, "c/a.txt")
    apply(site, PREFIXES + "ex:Sub rdfs:subClassOf ex:T . ex:new a ex:Sub ; ex:p ex:list . ex:list ex:names 'a.txt' .")
    apply(site, PREFIXES + "ex:old a ex:T ; ex:p [ ex:names 'gone.txt' ] .")
    unknown = f"FILTER NOT EXISTS {{ ?file <{rdflib.RDFS.label}> ?name }}"
    query = f"SELECT $this {{ $this <{EX}p>/<{EX}names> ?name {unknown} }}"
    file = tmp_path / "site.ttl"
    file.write_text(f"{PREFIXES} ex:T a rdfs:Class, sh:NodeShape ; sh:sparql [ sh:select '{query}' ] .")
    stricter = open_site(data=site.settings.data, vocabulary=file)

    apply(stricter, PREFIXES + "ex:unrelated ex:names 'b.txt' .")
    with pytest.raises(Invalid) as refusal:
        apply(stricter, PREFIXES + "ex:list ex:names 'b.txt' .")

    assert [each["subject"] for each in refusal.value.details] == [EX + "new"]


def test_a_new_public_url_changes_iris_and_no_rows(open_site, site):
    add_files(site, "c/a.txt")
    apply(site, f"<urn:x> <urn:p> <{site.url('/api/webdav/c/a.txt')}> .")

    with open_site(data=site.settings.data, public_url="https://data.example.org").read() as db:
        found = [each for triples in projection.triples_of(db, Graph(db).everything()).values() for each in triples]

    assert "127.0.0.1" not in "".join(map(str, found))
    values = {(each.predicate.value, each.object.value) for each in found}
    assert {("urn:p", "https://data.example.org/api/webdav/c/a.txt"), (FS + "fileSize", "7")} <= values


def test_the_files_of_fairspace_load_unchanged(open_site):
    site = open_site(vocabulary=sample("fairspace/vocabulary.ttl"), public_url="http://localhost:8080")
    add_files(site, "coll1/coffee.jpg", "coll2/sample-s2-b-rna.fastq", "coll2/sample-s2-b-rna_copy.fastq")
    for _ in range(2):
        apply(site, sample("fairspace/taxonomies.ttl").read_text())
    data = sample("fairspace/testdata.ttl").read_text()

    with pytest.raises(Invalid) as refusal:
        apply(site, data)

    wrong = {(each["predicate"].rpartition("#")[2], each["value"]) for each in refusal.value.details}
    assert wrong == {("tumorCellularity", "45.2"), ("tumorCellularity", "13.5"), ("analysisType", None)}


SLIPS = """
ex:Visit a rdfs:Class, sh:NodeShape ; sh:property
    [ sh:path ex:next ; sh:Class ex:Visit ; sh:maxCount 1 ; sh:order "first" ] ,
    [ sh:path ex:when ; sh:datatype xsd:datetime ; sh:order 1, 2 ; sh:or ( [ sh:minLength 4 ] [ sh:class ex:Day ] ) ] .
"""


def test_harmless_slips_are_warned_of_and_mean_what_they_do_to_other_engines(open_site, tmp_path, caplog):
    file = tmp_path / "site.ttl"
    file.write_text(ONE_LINE + SLIPS)

    site = open_site(vocabulary=file)

    assert [each.removeprefix(f"{file}, ") for each in caplog.messages if str(file) in each] == [
        "line 3: sh:Class is unknown or not supported. Did you mean sh:class? It is ignored.",
        "line 3: sh:order needs a number, not 'first'. It is ignored.",
        "line 4: sh:order is given twice in one shape. It is ignored.",
        "line 4: xsd:datetime is unknown or not supported. Did you mean xsd:dateTime? It is used as written.",
    ]
    assert b"sh:Class" in model.of(site).serialize("text/turtle")
    apply(site, PREFIXES + "ex:one a ex:Visit ; ex:next ex:anything ; ex:when '2024'^^xsd:datetime .")
    for wrong in ("ex:next ex:a, ex:b", "ex:when 2024"):
        with pytest.raises(Invalid):
            apply(site, PREFIXES + f"ex:two a ex:Visit ; {wrong} .")


@pytest.mark.parametrize("written", ["sh:path ex:p ; sh:minCount 'one'", "sh:path ex:p ; sh:target [ a ex:Query ]"])
def test_a_mistake_that_would_change_verdicts_still_stops_the_start(open_site, tmp_path, written):
    file = tmp_path / "site.ttl"
    file.write_text(SHAPE.format(written))

    with pytest.raises(ConfigurationError, match=r"line [56]: sh:(minCount|target) "):
        open_site(vocabulary=file)
