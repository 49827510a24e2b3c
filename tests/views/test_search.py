import pytest

from tests.support.files import below, move, new_collection
from tests.support.hubs import ok, unique
from tests.support.metadata import EX, FS, write
from tests.support.pipeline import run_pipeline
from tests.support.views import found_files, looked_up


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        (".CSV", ["a b.csv", "z.csv"]),
        ("e\u0301tu", ["Étude.txt"]),
        ("é", ["Étude.txt"]),
        ("sv", ["a b.csv", "z.csv"]),
        ("οδοσ", ["a b.csv"]),
        ("0% of", ["a b.csv"]),
        ("pilot", []),
        ("a_b", []),
        ('"raw" OR *\0', []),
    ],
)
def test_file_search_finds_plain_text_in_names_and_descriptions(study, query, expected):
    assert found_files(study.owner, query, study.collection) == expected


def test_file_search_keeps_to_the_parent_and_to_the_callers_access(study):
    answer = ok(study.owner.post("/api/search/files", json={"query": "plots"})).json()
    file = {"id": below(study.collection, "raw/a b.csv"), "label": "a b.csv", "type": FS + "File"}
    assert answer == {"query": "plots", "results": [file | {"comment": "Counts of 100% of the ΟΔΟΣ plots"}]}
    assert found_files(study.owner, "", study.collection + "/raw/deep") == ["deep", "z.csv"]
    assert found_files(study.owner, "raw", "urn:elsewhere") == []
    assert found_files(study.stranger, "plots") == looked_up(study.stranger, "a b.csv", FS + "File") == []


def test_search_follows_each_write(user, workspace):
    old, new, said = unique("old"), unique("new"), unique("said")
    collection = new_collection(user, workspace, {old: b""})
    write(user, f"<{collection}/{old}> rdfs:comment '{said}' .")
    move(user, f"{collection}/{old}", f"{collection}/{new}")
    assert [found_files(user, each) for each in (old, new, said)] == [[], [new], [new]]
    ok(user.delete(f"{collection}/{new}"))
    assert found_files(user, said) == []


def test_lookup_prefers_the_exact_label_and_else_matches_starts_of_words(hub, study):
    owner, tag = study.owner, study.tag
    assert looked_up(owner, f"One {tag}", EX + "Sample") == [f"One {tag}"]
    assert looked_up(owner, tag.upper(), EX + "Sample") == [f"One {tag}", f"Three {tag}", f"Two {tag}"]
    assert looked_up(owner, tag[1:], EX + "Sample") == looked_up(owner, f"Gone {tag}", EX + "Sample") == []
    assert looked_up(owner, f"lake{tag}", EX + "Site") == [f"mere {tag}"]
    assert looked_up(owner, "A B", FS + "File") == looked_up(owner, "a b.csv", FS + "File") == ["a b.csv"]
    assert looked_up(owner, study.stranger.username[:-1], FS + "User") == [study.stranger.username]
    assert (len(looked_up(owner, "team", FS + "Workspace")), looked_up(study.stranger, "", FS + "Workspace")) == (1, [])
    assert looked_up(owner, "(", "urn:unknown") == []


def test_maintenance_is_for_admins(user):
    for route in ("reindex", "compact", "status"):
        ok(user.post(f"/api/maintenance/{route}"), 403)


def test_the_pipeline_client_works_unchanged(start_hub):
    hub = start_hub()
    result = run_pipeline(
        hub,
        hub.admin,
        """
        import time
        def settle():
            while api.maintenance_status() == "active":
                time.sleep(0.1)
            return api.maintenance_status()
        api.update_user(api.get_current_user()["id"], {"canQueryMetadata": "true"})
        api.upload_metadata("turtle", f"<urn:fen> a <{kind}> ; <{label}> 'Wet fen' .", False)
        query = f"SELECT ?label {{ ?s a <{kind}> ; <{label}> ?label }}"
        before = api.query_sparql(query)
        api.reindex()
        settle()
        api.compact()
        result = [settle(), api.lookup("fe", kind), before, api.query_sparql(query), api.retrieve_view_config()]
        """,
        kind=EX + "Habitat",
        label="http://www.w3.org/2000/01/rdf-schema#label",
    )
    status, lookup, before, after, config = result
    assert (status, lookup["results"][0]["id"], config["views"][0]["name"]) == ("inactive", "urn:fen", "Site")
    assert before["results"]["bindings"][0]["label"]["value"] == "Wet fen"
    assert after == before
    assert "gave up" not in hub.log.read_text()
