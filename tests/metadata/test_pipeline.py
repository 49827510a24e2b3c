from tests.support.metadata import PREFIXES, new_iri, said
from tests.support.pipeline import run_pipeline


def test_the_metadata_calls_of_fairspace_pipeline(hub, steward):
    kept, deleted = new_iri(), new_iri()
    script = """
        from rdflib import Graph
        sites = "".join(f'<{iri}> a ex:Site ; rdfs:label "é {iri}" ; ex:elevation 1 .' for iri in (kept, deleted))
        api.upload_metadata_graph(Graph().parse(data=prefixes + sites), update=False)
        answers = [
            api.upload_metadata("turtle", f"{prefixes} <{kept}> ex:elevation 2 ; ex:protected true .", True),
            api.upload_metadata("ld+json", {"@id": kept, "urn:example:note": "from JSON"}, False),
            api.delete_triples(f"{prefixes} <{kept}> ex:protected true ."),
            api.delete_by_iri(deleted),
        ]
        result = [answer.status_code for answer in answers]
    """

    assert run_pipeline(hub, steward, script, prefixes=PREFIXES, kept=kept, deleted=deleted) == [204] * 4

    found = said(steward, kept)
    assert (found["elevation"], found["urn:example:note"], found.get("protected")) == (["2"], ["from JSON"], None)
    assert said(steward, deleted)["deletedBy"] == [steward.iri]
