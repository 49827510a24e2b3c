"""Whichever way rows are found, and however far the index has come, the answer is the same."""

import random

import pytest
from sqlalchemy import delete, func, insert, literal, select

from app.errors import Conflict, Unavailable
from app.metadata import maintenance
from app.metadata.search import fulltext, searches, selection
from app.metadata.search.resources import Resources
from app.metadata.search.tables import backlog
from app.metadata.search.time_limit import TimedOut, limited
from app.metadata.search.viewer import Viewer
from app.metadata.views import facets, pages
from app.metadata.views.conditions import Filter
from app.repository import removal, transfer, tree
from app.store.worker import Worker
from tests.support.metadata import EX
from tests.support.views import Local


def indexed(site):
    with site.read() as db:
        return set(db.execute(select(fulltext.index.c.content)).scalars())


def test_walking_the_tree_gives_the_order_of_paths(site):
    local, chance = Local(site), random.Random(1)
    folders, names = ["a", "a b", "a-", "a0", "z"], ["a.txt", "a!", "b", "zz"]
    for name in ("c", "c.1", "c0"):
        paths = {"/".join([*chance.choices(folders, k=chance.randrange(4)), chance.choice(names)]) for _ in range(30)}
        top = local.collection(name, sorted(paths))
    with site.read() as db:
        everything = dict(map(tuple, db.execute(select(tree.nodes.c.id, tree.PATH).select_from(tree.LOCATED))))
        for count in (1, 2, 3, 7, 20, 60, 1000):
            whole, part = Resources(Viewer(db, local.user)), Resources(Viewer(db, local.user))
            assert [everything[each] for each in whole.walk(db, count)] == sorted(everything.values())[:count]
            part.require_within([top + "/a", top + "/z"])
            part.require_type([each for each in searches.CLASSES if each.endswith("File")])
            assert part.walk(db, count) == part.first(count) != []


def test_many_new_things_are_found_before_and_after_they_are_indexed(site, monkeypatch):
    local = Local(site)
    local.collection("c", [f"d/file{each:03}" for each in range(300)])
    for copy in "efg":
        local.do(transfer.copy, "c/d", f"c/{copy}")
    local.do(transfer.copy_collection, "c", "twin")
    local.say(" ".join(f'<urn:s{each}> a ex:Site ; rdfs:label "Site {each:03}" .' for each in range(300)))

    def answers():
        sites = local.ask(pages.page, "Site", [Filter("Site", prefix="E 2")], size=3).rows
        return (
            len(local.ask(searches.files, "LE299")),
            local.ask(searches.files, "file")[-1].iri.rpartition("webdav")[2],
            [each.label for each in local.ask(searches.lookup, "1", EX + "Site")],
            [row["Site"][0].value for row in sites],
        )

    expected = (8, "/c/g/file099", [f"Site {each}" for each in range(100, 120)], ["urn:s200", "urn:s201", "urn:s202"])
    assert answers() == expected
    assert Worker(site).run_due()
    with site.read() as db:
        assert db.scalar(select(func.count()).select_from(backlog)) == 0
        assert db.scalar(select(func.count()).select_from(fulltext.candidates(db, "le299").subquery())) == 8
    assert answers() == expected
    monkeypatch.setattr(selection, "FEW", 1)
    assert answers() == expected


def test_reindex_mends_the_index_and_compact_shrinks_the_database(site):
    local = Local(site)
    local.collection("c", ["kept.txt", "gone/patient.txt"])
    local.say(f'<{site.url("/api/webdav/c/gone/patient.txt")}> rdfs:comment "{"padding " * 100_000}" .')
    local.do(removal.delete, "c/gone")
    local.do(removal.purge, "c/gone")
    assert not any("patient" in each for each in indexed(site))
    with site.write(None) as tx:
        tx.execute(delete(fulltext.index))
        tx.execute(insert(fulltext.index), {"rowid": 999, "content": "stray"})

    local.do(maintenance.start, maintenance.Reindex())
    with pytest.raises(Conflict):
        local.do(maintenance.start, maintenance.Compact())
    Worker(site).run_due()
    assert "kept.txt\n\n" in indexed(site)
    assert "stray" not in indexed(site)

    def size():
        return sum(each.stat().st_size for each in site.settings.data.glob("fairhaven.sqlite*"))

    before = size()
    local.do(maintenance.start, maintenance.Compact())
    assert local.ask(maintenance.is_active)
    assert Worker(site).run_due() == 1
    assert not local.ask(maintenance.is_active)
    assert size() < before - 800_000 or not site.database.file


def test_a_time_limit_ends_the_statement_and_is_reported(open_site):
    site = open_site(view_page_seconds=1e-9, view_count_seconds=1e-9, search_seconds=1e-9)
    local = Local(site)
    numbers = select(literal(1).label("n")).cte(recursive=True)
    endless = select(func.count()).select_from(numbers.union_all(select(numbers.c.n + 1)))
    with site.read() as db, limited(db, 600) as outer:
        with pytest.raises(TimedOut), limited(outer, 0.05) as inner:
            inner.scalar(endless)
        assert outer.scalar(select(func.count()).select_from(tree.nodes)) == 0
    assert local.ask(pages.page, "Resource").timed_out
    assert local.ask(pages.count, "Resource") is None
    assert {each.timeout for each in local.ask(facets.facets, "Resource")} == {True}
    with pytest.raises(Unavailable, match="was ended"):
        local.ask(searches.files, "a")
