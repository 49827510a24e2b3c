"""One small study on the shared hub. Every label holds `study.tag`, so a filter on it leaves out other tests' data."""

from contextlib import closing
from dataclasses import dataclass

import pytest

from tests.support.files import new_collection
from tests.support.hubs import Person, ok, unique
from tests.support.metadata import load_taxonomy, write

FILES = dict.fromkeys(["raw/a b.csv", "raw/Étude.txt", "raw/deep/z.csv", "raw.txt", "notes.md"], b"content")


@dataclass
class Study:
    tag: str
    base: str
    owner: Person
    stranger: Person
    workspace: str
    collection: str

    def iri(self, name):
        return self.base + name


@pytest.fixture(scope="package")
def study(hub):

    tag = unique("t")
    with closing(hub.new_user(canAddSharedMetadata=True)) as owner, closing(hub.new_user()) as stranger:
        load_taxonomy(owner)
        workspace = hub.new_workspace(owner)
        collection = new_collection(owner, workspace, FILES)
        study = Study(tag, f"https://example.org/{tag}/", owner, stranger, workspace, collection)
        write(
            owner,
            f"""@prefix : <{study.base}> . @base <{collection}/> .
            :dune a ex:Site ; rdfs:label "Dune {tag}" ; rdfs:comment "=1+1, @sum" ;
                ex:habitat term:heath, term:grassland ; ex:elevation 12 ; ex:protected true .
            :mere a ex:Site ; rdfs:label "mere {tag}" ; rdfs:comment "Shallow salt-lake{tag}" ; ex:habitat term:lake ;
                ex:elevation -3 ; ex:protected false .
            :wood a ex:Site ; rdfs:label "Wood {tag}" .
            :s1 a ex:Sample ; rdfs:label "One {tag}" ; ex:site :dune ; ex:material term:soil ; ex:mass 1.5 ;
                ex:collectedOn "2024-03-01"^^xsd:date .
            :s2 a ex:Sample ; rdfs:label "Two {tag}" ; ex:site :dune ; ex:material term:air ; ex:mass 20.0 ;
                ex:collectedOn "2024-05-01"^^xsd:date .
            :s3 a ex:Sample ; rdfs:label "Three {tag}" ; ex:site :mere ; ex:material term:soil ; ex:mass 30.25 .
            :gone a ex:Sample ; rdfs:label "Gone {tag}" ; ex:site :wood ; ex:material term:water ; ex:mass 99.0 .
            <raw/a%20b.csv> ex:aboutSample :s1 ; ex:method term:microscopy ; dcat:keyword "pilot", "Rna" ;
                rdfs:comment "Counts of 100% of the ΟΔΟΣ plots" .
            <raw/deep/z.csv> ex:aboutSample :s1, :s3 ; ex:method term:field-count ; ex:qualityChecked true .
            <notes.md> ex:aboutSite :mere .
            """,
        )
        ok(owner.delete("/api/metadata/", params={"subject": study.iri("gone")}))
        yield study
