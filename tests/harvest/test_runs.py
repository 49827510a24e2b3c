"""Runs against a provider built on the `oaipmh` package, and against scripted ones where that cannot misbehave."""

from datetime import UTC, datetime, timedelta

import pytest
from sqlalchemy import update

from app.harvest import runs
from app.store import jobs, schedules
from app.store.tables import Schedule
from connectors.oai.client import Client
from tests.support import oai
from tests.support.harvesting import (
    ADMIN,
    counts,
    dublin_core,
    envelope,
    error,
    header,
    page,
    queries,
    record,
    scripted,
)
from tests.support.loopback import Reply


@pytest.fixture
def harvested(harvester, served):
    """`harvested(repository)` gives its source, after a first run, and its server."""

    def first_run(repository, **fields):
        server = served(repository.answer)
        source = harvester.add(server.url, **fields)
        assert harvester.run(source).status == "succeeded"
        return source, server

    return first_run


def test_a_later_run_takes_only_what_has_changed(harvester, harvested):
    repository = oai.Repository(25)
    source, _ = harvested(repository)
    before = harvester.records(source)
    repository.put(1, title=["Revised"], creator=[])
    repository.put(2)
    repository.delete(3)
    repository.put(25)

    run = harvester.run(source)

    assert counts(run) == ("succeeded", {"added": 1, "updated": 1, "unchanged": 1, "deleted": 1})
    after, key = harvester.records(source), repository.identifier
    assert (after[key(1)].id, after[key(1)].dataset.title, after[key(1)].dataset.creators) == (
        before[key(1)].id,
        "Revised",
        [],
    )
    assert after[key(2)] == before[key(2)]
    tombstone = harvester.ask(
        "GetRecord", identifier=f"oai:fairhaven.local:{before[key(3)].id}", metadataPrefix="oai_dc"
    )
    assert tombstone.text("//o:header/@status") == "deleted"

    repository.put(3)
    assert harvester.run(source).added == 1
    assert harvester.records(source)[key(3)].id == before[key(3)].id


def test_from_is_the_sources_own_time_less_an_overlap(harvester, served):
    server = served(scripted(page(record("a"))))
    source = harvester.add(f"{server.url}/oai?site=north")

    harvester.run(source), harvester.run(source)

    assert [each.get("from") for each in queries(server)] == [None, "2024-05-06T07:03:09Z"]
    assert queries(server)[0] == {"site": "north", "verb": "ListRecords", "metadataPrefix": "oai_dc"}


def test_a_source_with_day_granularity_is_asked_by_day(harvester, harvested):
    source, server = harvested(oai.Repository(1, granularity="YYYY-MM-DD"))

    assert harvester.run(source).status == "succeeded"
    assert len(queries(server)[-1]["from"]) == len("2024-05-06")


def test_a_source_that_refuses_seconds_is_asked_by_day(harvester, served):
    server = served(scripted(page(record("a")), error("badArgument"), page(record("b"))))
    source = harvester.add(server.url)
    harvester.run(source)

    assert counts(harvester.run(source)) == ("succeeded", {"added": 1})
    assert queries(server)[-1]["from"] == "2024-05-06"


def test_a_failed_run_does_not_move_the_starting_point(harvester, served):
    server = served(scripted(page(record("a"), token="2"), Reply("No", 403), page(record("a"), record("b"))))
    source = harvester.add(server.url)

    assert harvester.run(source).status == "failed"
    assert counts(harvester.run(source)) == ("succeeded", {"added": 1, "unchanged": 1})
    assert "from" not in queries(server)[-1]


def test_an_expired_token_starts_the_list_again_a_few_times(harvester, served):
    first, expired = page(record("a"), token="2"), error("badResumptionToken")
    recovering = served(scripted(first, expired, first, page(record("b"))))
    hopeless = served(scripted(lambda request: expired if "resumptionToken" in request.query else first))

    assert counts(harvester.run(harvester.add(recovering.url))) == ("succeeded", {"added": 2})
    assert counts(harvester.run(harvester.add(hopeless.url))) == ("failed", {"added": 1})
    assert len(queries(hopeless)) == 8


def test_a_lost_record_is_asked_for_again_until_it_arrives(harvester, served):
    broken, nothing = record("b", "Open <i> tag"), error("noRecordsMatch")
    answers = page(record("a"), broken), nothing, page(broken, verb="GetRecord"), nothing
    server = served(scripted(*answers, page(record("b"), verb="GetRecord"), nothing))
    source = harvester.add(server.url)

    outcomes = [counts(harvester.run(source)) for _ in range(4)]

    assert outcomes == [
        ("partial", {"added": 1, "failed": 1}),
        ("partial", {"failed": 1}),
        ("succeeded", {"added": 1}),
        ("succeeded", {}),
    ]


def test_a_record_that_turns_unreadable_keeps_its_last_good_state(harvester, served):
    source = harvester.add(served(scripted(page(record("a")), page(record("a", metadata="<unknown/>")))).url)
    harvester.run(source)

    assert counts(harvester.run(source, "full")) == ("partial", {"failed": 1})
    assert harvester.titles(source) == ["a"]


def test_deletions_that_a_source_hides_are_found(harvester, harvested):
    repository = oai.Repository(25, deletions="no")
    source, _ = harvested(repository)
    repository.delete(4)

    assert counts(harvester.run(source)) == ("succeeded", {"deleted": 1})
    assert repository.identifier(4) not in harvester.records(source)


@pytest.mark.parametrize("backdated", [2, 250])
def test_reconciling_fetches_what_was_backdated(harvester, harvested, backdated):
    repository = oai.Repository(3, page_size=100)
    source, _ = harvested(repository)
    for number in range(3, 3 + backdated):
        repository.put(number, changed=datetime(2019, 1, 1, tzinfo=UTC))

    assert counts(harvester.run(source)) == ("succeeded", {})
    assert counts(harvester.run(source, "reconcile")) == ("succeeded", {"added": backdated})


def test_a_reconciliation_that_is_stopped_while_it_fills_gaps_goes_on_with_them(harvester, harvested, monkeypatch):
    repository = oai.Repository(1)
    source, _ = harvested(repository)
    for number in (1, 2):
        repository.put(number, changed=datetime(2019, 1, 1, tzinfo=UTC))

    def stop_once(*_):
        monkeypatch.undo()
        raise jobs.Later()

    monkeypatch.setattr(Client, "get_record", stop_once)
    run = harvester.run(source, "reconcile")

    assert (run.turn, counts(run)) == (2, ("succeeded", {"added": 2}))


def test_a_list_that_ends_short_of_its_announced_size_is_remarked_on(harvester, served):
    first = page(record("a"), token="2").replace("<resumptionToken>", '<resumptionToken completeListSize="9">')

    run = harvester.run(harvester.add(served(scripted(first, page(record("b")))).url))

    assert "announced 9 records, but ended after 2" in run.warnings


def test_a_large_share_vanishes_only_by_force(harvester, harvested):
    repository = oai.Repository(20, deletions="no")
    source, _ = harvested(repository)
    for number in range(15):
        repository.delete(number)

    held_back = harvester.run(source)

    assert (counts(held_back), len(harvester.records(source))) == (("partial", {}), 20)
    assert "15 of 20" in held_back.message
    assert counts(harvester.run(source, "full", force=True)) == ("succeeded", {"unchanged": 5, "deleted": 15})


@pytest.mark.parametrize("ending", [error("noRecordsMatch"), Reply("Oops", 500)])
def test_an_incomplete_listing_removes_nothing(harvester, served, ending):
    listing = page(header("oai:x:a"), token="2", verb="ListIdentifiers")
    source = harvester.add(served(scripted(page(record("a"), record("b")), listing, ending)).url)
    harvester.run(source)

    harvester.run(source, "reconcile")

    assert harvester.titles(source) == ["a", "b"]


def test_sets_are_harvested_in_turn_and_a_change_of_them_starts_afresh(harvester, harvested):
    repository = oai.Repository()
    for number, sets in enumerate([["soil"], ["soil", "water"], ["water"], ["air"]]):
        repository.put(number, sets=sets, changed=datetime(2020, 1, 1, tzinfo=UTC))
    source, _ = harvested(repository, sets=["soil", "water"])
    assert harvester.titles(source) == ["Survey 0", "Survey 1", "Survey 2"]

    harvester.change(source, sets=["water", "air"])

    assert counts(harvester.run(source)) == ("succeeded", {"added": 1, "unchanged": 2, "deleted": 1})


def test_new_defaults_are_applied_to_stored_xml_without_fetching(harvester, harvested):
    repository = oai.Repository(3)
    repository.put(0, type=["Software"])
    source, server = harvested(repository)
    server.requests.clear()

    harvester.change(source, defaultType="dataset")

    types = [each.dataset.resource_type_general for _, each in sorted(harvester.records(source).items())]
    assert types == ["Software", "Dataset", "Dataset"]
    assert counts(harvester.run(source, "remap")) == ("succeeded", {"unchanged": 3})
    assert server.requests == []


def test_the_richest_format_on_offer_is_chosen(harvester, served):
    offered = {"oai_dc": oai.OAI_DC, "iso": "http://www.isotc211.org/2005/gmd", "kernel": oai.NAMESPACES["k"]}
    entries = [
        f"<metadataFormat><metadataPrefix>{prefix}</metadataPrefix><metadataNamespace>{namespace}</metadataNamespace>"
        "</metadataFormat>"
        for prefix, namespace in offered.items()
    ]
    listing, rest = page(*entries, verb="ListMetadataFormats"), scripted(page(record("a")))
    server = served(lambda request: Reply(listing) if "Formats" in request.query["verb"] else rest(request))

    harvester.run(harvester.add(server.url))

    assert queries(server)[0]["metadataPrefix"] == "kernel"


def test_odd_headers_still_give_valid_records(harvester, served):
    def odd(identifier, datestamp, more=""):
        return f"<record>{header(identifier, datestamp)}<metadata>{dublin_core('T', more)}</metadata></record>"

    with_doi = "<dc:identifier>https://doi.org/10.5072/payload</dc:identifier>"
    sent = [
        odd("", "2020-03-04T05:06:07.891+02:00", with_doi),
        odd("doi:10.5072/header", "2020-03-04"),
        odd("local id 100% [a]&amp;b", "yesterday"),
    ]
    source = harvester.add(served(scripted(page(*sent))).url)

    assert counts(harvester.run(source)) == ("succeeded", {"added": 3})
    assert harvester.run(source, "full").unchanged == 3
    assert {each.dataset.doi for each in harvester.records(source).values()} == {
        "10.5072/payload",
        "10.5072/header",
        None,
    }
    served_on = harvester.ask("ListRecords", metadataPrefix="datacite", set=f"source:{source.id}")
    assert {"2020-03-04T03:06:07Z", "2020-03-04"} < set(served_on.texts("//p:datestamp"))


def test_a_schedule_starts_runs(harvester, served):
    source = harvester.add(served(oai.Repository(2).answer).url, schedule="daily")
    with harvester.hub.write(None) as tx:
        tx.execute(update(Schedule).values(next_at=tx.now - timedelta(seconds=1)))

    schedules.fire_due(harvester.hub)
    harvester.work()

    with harvester.hub.read() as db:
        assert [counts(each) for each in runs.listed(db, ADMIN, source.id)] == [("succeeded", {"added": 2})]


def test_a_cancelled_run_stores_nothing_more(harvester, served):
    def cancel(_):
        with harvester.hub.write(ADMIN) as tx:
            runs.cancel(tx, ADMIN, runs.listed(tx, ADMIN, source.id)[0].id)
        return envelope(f"<ListRecords>{record('late')}</ListRecords>")

    source = harvester.add(served(scripted(cancel)).url)

    run = harvester.run(source)

    assert (run.status, run.message, harvester.titles(source)) == ("failed", "The run was cancelled.", [])
