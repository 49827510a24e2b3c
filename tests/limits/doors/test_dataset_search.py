"""The limits of the dataset search that take a hub of their own."""

import threading

from app.search import query, works
from tests.limits.edges import Edges
from tests.limits.lowered import default
from tests.support.hubs import ok
from tests.support.searching import SearchedHub, dataset, store

edges = Edges()


@edges.tries("Dataset search", "Waiting for the index", default("search_wait_seconds"))
def test_a_search_is_refused_rather_than_answered_from_an_index_that_is_behind(tmp_path, monkeypatch):
    go_on, place = threading.Event(), works.Changes.place
    with SearchedHub(tmp_path, dataset("Tide")) as site:
        assert site.titles() == ["Tide"]
        monkeypatch.setattr(works.Changes, "place", lambda *given: go_on.wait(60) and place(*given))
        patient, site.hub.settings = site.settings, site.settings.model_copy(update={"search_wait_seconds": 0.05})
        store(site.hub, private=True)

        refusal, home = site.anonymous.get("/api/datasets"), site.anonymous.get("/")
        go_on.set()

        assert "up to date" in ok(refusal, 503).text
        assert "up to date" in ok(home).text and "Tide" not in home.text
        site.hub.settings = patient
        assert site.titles() == []


@edges.tries("Dataset search", "Results in a CSV", query.MAX_EXPORTED)
def test_the_size_of_an_export(tmp_path, monkeypatch):
    monkeypatch.setattr(query, "MAX_EXPORTED", 2)
    with SearchedHub(tmp_path, *map(dataset, ("Tide", "Soil", "Snow"))) as site:
        assert "Narrow" in ok(site.anonymous.get("/api/datasets/export.csv"), 400).text
        assert len(ok(site.anonymous.get("/api/datasets/export.csv?q=-snow")).text.splitlines()) == 3
