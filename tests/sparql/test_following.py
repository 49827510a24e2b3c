"""An index that has followed the journal holds what one built from nothing would."""

import pytest
from pyoxigraph import CanonicalizationAlgorithm, Dataset, RdfFormat, parse
from sqlalchemy import update

from app.metadata import deletion
from app.metadata.sparql import endpoint, feed
from app.repository import collections, files, removal, transfer, workspaces
from app.repository.rule import Status
from app.store.columns import table_of
from app.store.tables import JournalEntry
from connectors.sparql.queries import checked
from tests.support.sparql import oxigraph_server
from tests.support.views import Local


def everything(local):
    answer = endpoint.query(local.site, local.user, checked("CONSTRUCT WHERE { ?s ?p ?o }"), "application/n-triples")
    triples = Dataset(parse(answer, RdfFormat.N_TRIPLES))
    triples.canonicalize(CanonicalizationAlgorithm.UNSTABLE)
    return set(map(str, triples))


@pytest.fixture(params=["embedded", "external"])
def store_url(request):
    if request.param == "embedded":
        yield None
    else:
        with oxigraph_server() as url:
            yield url


def test_following_equals_rebuilding(open_site, store_url, monkeypatch):
    monkeypatch.setattr(feed, "SUBJECTS_PER_STEP", 7)
    local = Local(open_site(sparql_url=store_url))
    one, _ = local.collection("one", ["d/a", "d/b", "d/e/c", "x", "y"]), local.collection("two", ["gone/deep/z"])
    local.say(
        f"<urn:s> ex:see <{one}/d/a>, _:both . <urn:t> ex:see _:both, <{one}/later> . _:both ex:see <{one}/d/b> ."
    )
    spare = local.do(workspaces.create, "spare", None, None)
    first = everything(local)

    local.do(transfer.move, "one/d", "two/d")
    local.do(files.write, "one/d/a", local.blob)
    local.do(files.write, "one/later", local.blob)
    local.do(transfer.move, "one/x", "one/y", overwrite=True)
    local.do(transfer.copy, "two/d", "one/copy")
    local.do(removal.delete, "two/gone")
    everything(local)
    local.do(removal.purge, "two/gone")
    local.do(removal.delete, "one/copy/e")
    local.do(collections.set_status, "two", Status.READ_ONLY)
    local.do(transfer.move, "one", "renamed")
    local.do(workspaces.delete, workspaces.iri(local.site, spare.id))
    local.say("<urn:s> ex:see fs:nil ; rdfs:label 'S' .")
    local.do(deletion.mark_deleted, "urn:s")
    followed = everything(local)

    endpoint.index(local.site).catch_up(rebuild=True)
    assert followed == everything(local) != first
    assert not any("gone" in each for each in followed)


def test_it_is_kept_over_a_restart_but_not_for_another_url_or_history(open_site, tmp_path, monkeypatch):
    starts, next_step = [], feed.Feed.next_step

    def counting(*arguments):
        starts.append((step := next_step(*arguments)).start_over)
        return step

    monkeypatch.setattr(feed.Feed, "next_step", counting)
    local, twin = Local(open_site(data=tmp_path)), Local(open_site(data=tmp_path))
    everything(local)
    local.collection("made")
    assert any("made" in each for each in everything(twin))
    assert everything(local) == everything(twin)
    assert starts == [True, False]

    moved = Local(open_site(data=tmp_path, public_url="https://data.example.org"))
    assert not any("127.0.0.1" in each for each in everything(moved))
    with moved.site.write(None) as tx:
        tx.execute(update(table_of(JournalEntry)).values(at=tx.now))
    everything(moved)
    assert starts == [True, False, True, True]
