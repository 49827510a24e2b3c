"""Paging, datestamps, sets and provenance, on a hub in this process with pages of five."""

import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from urllib.parse import urlencode

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree
from sqlalchemy import update

from app.catalog import harvested, records, saving
from app.catalog.harvested import Harvested
from app.catalog.record import Layer, Origin, State
from app.catalog.records import table
from app.oai import payloads, verbs
from connectors.dataset import Dataset, Text
from connectors.oai.protocol import datestamp, valid_uri
from tests.support import oai
from tests.support.harvesting import Harvester, page, record, scripted
from tests.support.hubs import wait_for
from tests.support.outside import sample

LONG_AGO = int(datetime(2020, 3, 4, 12, tzinfo=UTC).timestamp())


@pytest.fixture(scope="module")
def harvester(tmp_path_factory):
    with Harvester(tmp_path_factory.mktemp("site"), oai_page_size=5) as opened:
        yield opened


def save(tx, source, *names, title=None):
    harvested.save(tx, source.id, [Harvested(each, Dataset(titles=[Text(title or each)])) for each in names])


def filled(harvester, count, **fields):
    """A source whose records date from long ago, an hour apart."""
    source = harvester.add("https://data.example.org/oai", **fields)
    with harvester.hub.write(None) as tx:
        save(tx, source, *map(str, range(count)))
    backdate(harvester, source)
    return source


def backdate(harvester, source):
    with harvester.hub.write(None) as tx:
        ours = table.c.parent_id == source.id, table.c.datestamp.is_not(None)
        first = min(each.number for each in records.fetch(tx, records.RECORDS.where(table.c.parent_id == source.id)))
        tx.execute(update(table).where(*ours).values(datestamp=LONG_AGO + 3600 * (table.c.number - first)))


def listing(harvester, source, verb="ListRecords", prefix="oai_dc", **arguments):
    return harvester.ask(verb, metadataPrefix=prefix, set=f"source:{source.id}", **arguments)


def followed(harvester, first, verb="ListRecords"):
    found = [first]
    while found[-1].token:
        found.append(harvester.ask(verb, resumptionToken=found[-1].token))
    return found


def titles(pages):
    return [title for each in pages for title in each.texts("//dc:title")]


@pytest.mark.parametrize("verb", ["ListRecords", "ListIdentifiers"])
@pytest.mark.parametrize(("count", "sizes"), [(5, [5]), (10, [5, 5]), (11, [5, 5, 1])])
def test_only_a_split_list_has_tokens_and_its_last_is_empty(harvester, verb, count, sizes):
    pages = followed(harvester, listing(harvester, filled(harvester, count), verb), verb)

    assert [len(each.identifiers) for each in pages] == sizes
    tokens = [dict(token.attrib) for each in pages for token in each.all("//o:resumptionToken")]
    expected = [{"completeListSize": str(count), "cursor": str(at)} for at in range(0, count, 5)]
    assert tokens == (expected if count > 5 else [])
    assert all(each.content.count(b"<?xml") == 1 for each in pages)


def test_a_token_keeps_set_and_bounds_which_are_inclusive(harvester):
    source, _ = filled(harvester, 14), filled(harvester, 14)

    by_second = listing(harvester, source, from_="2020-03-04T13:00:00Z", until="2020-03-04T20:00:00Z")
    by_day = listing(harvester, source, until="2020-03-04")

    assert titles(followed(harvester, by_second)) == [str(each) for each in range(1, 9)]
    assert titles(followed(harvester, by_day)) == [str(each) for each in range(12)]


def test_a_token_may_be_repeated_outlives_the_process_and_cannot_be_altered(harvester):
    token = listing(harvester, filled(harvester, 7)).token
    second = harvester.ask("ListRecords", resumptionToken=token).identifiers

    with Harvester(harvester.hub.settings.data, oai_page_size=5) as restarted:
        assert restarted.ask("ListRecords", resumptionToken=token).identifiers == second
    altered = token[:30] + ("A" if token[30] != "A" else "B") + token[31:]
    assert harvester.ask("ListRecords", resumptionToken=altered).error == "badResumptionToken"
    assert harvester.ask("ListIdentifiers", resumptionToken=token).error == "badResumptionToken"


def test_a_list_that_edits_have_emptied_ends_with_no_records_match(harvester):
    source = filled(harvester, 6)
    token = listing(harvester, source, until="2021-01-01").token
    with harvester.hub.write(None) as tx:
        save(tx, source, "5", title="Changed")

    assert harvester.ask("ListRecords", resumptionToken=token).error == "noRecordsMatch"


def test_what_is_written_while_a_harvester_pages_comes_at_the_end(harvester):
    source = filled(harvester, 7)
    first = listing(harvester, source)
    with harvester.hub.write(None) as tx:
        save(tx, source, "0", "new", title="Fresh")

    assert titles(followed(harvester, first)) == [*map(str, range(7)), "Fresh", "Fresh"]


def test_a_page_does_not_end_within_a_second_that_may_still_gain_records(harvester):
    source = harvester.add("https://data.example.org/oai")
    with harvester.hub.write(None) as tx:
        save(tx, source, *"abcdef")

    first = listing(harvester, source)

    assert max(first.texts("//o:datestamp")) < first.text("o:responseDate")


def test_a_write_that_is_dated_before_a_response_and_commits_after_it_is_not_missed(harvester):
    source, opened, asked = filled(harvester, 1), threading.Event(), threading.Event()

    def write_slowly():
        with harvester.hub.write(None) as tx:
            save(tx, source, "slow")
            wait_for(lambda: datestamp(datetime.now(UTC)) > datestamp(tx.now))
            opened.set()
            # A provider that does not wait for this write answers meanwhile.
            asked.wait(0.3)

    with ThreadPoolExecutor() as threads:
        writing = threads.submit(write_slowly)
        assert opened.wait(60)
        first = listing(harvester, source)
        asked.set()
        writing.result()

    assert "slow" in titles([first, listing(harvester, source, from_=first.text("o:responseDate"))])


def test_the_last_page_claims_no_time_after_a_write_that_landed_behind_the_token(harvester):
    source = harvester.add("https://data.example.org/oai")
    with harvester.hub.write(None) as tx:
        save(tx, source, *"abcdefg")
        # As if they were saved in the second in which the next write begins.
        tx.execute(update(table).where(table.c.parent_id == source.id).values(datestamp=int(tx.now.timestamp()) + 60))

    with harvester.hub.write(None) as tx:
        save(tx, source, "slow")
        first = listing(harvester, source)
    pages = followed(harvester, first)

    assert "slow" not in titles(pages)
    assert "slow" in titles([listing(harvester, source, from_=pages[-1].text("o:responseDate"))])


def test_a_deleted_record_is_never_older_than_the_earliest_datestamp(harvester):
    source = filled(harvester, 1)
    with harvester.hub.write(None) as tx:
        harvested.delete(tx, source.id, ["0"])
    backdate(harvester, source)

    tombstone = listing(harvester, source)

    assert tombstone.text("//@status") == "deleted"
    assert harvester.ask("Identify").text("//o:earliestDatestamp") <= tombstone.text("//o:datestamp")


def test_forbidden_characters_break_no_page(harvester):
    source = harvester.add("https://data.example.org/oai")
    with harvester.hub.write(None) as tx:
        harvested.put_catalog(tx, source.id, Dataset(titles=[Text("Set\x01 <&>")]), private=False)
        odd = Dataset(titles=[Text("End\x03 of text")], descriptions=[Text("Not\ufffe a character")])
        harvested.save(tx, source.id, [Harvested("odd", odd)])

    assert all(b"End of text" in listing(harvester, source, prefix=each).content for each in oai.PREFIXES)
    sets = followed(harvester, harvester.ask("ListSets"), "ListSets")
    assert "Set <&>" in [name for each in sets for name in each.texts("//o:setName")]


def test_records_that_cannot_be_rendered_are_left_out(harvester):
    source = filled(harvester, 7)
    with harvester.hub.write(None) as tx:
        spoiled = table.c.parent_id == source.id, table.c.source_key != "6"
        tx.execute(update(table).where(*spoiled).values(description="["))

    assert titles(followed(harvester, listing(harvester, source))) == ["6"]


def test_sets_nest_and_page(harvester):
    sources = [filled(harvester, 1) for _ in range(4)]
    with harvester.hub.write(None) as tx:
        written = {"origin": Origin.WRITTEN, "state": State.PUBLISHED}
        catalog = saving.create(tx, Layer.CATALOG, records.root(tx), Dataset(titles=[Text("Ours")]), **written)
        saving.create(tx, Layer.DATASET, catalog, Dataset(titles=[Text("Published")]), **written)
        draft = saving.create(tx, Layer.DATASET, catalog, Dataset(titles=[Text("Draft")]), origin=Origin.WRITTEN)

    pages = followed(harvester, harvester.ask("ListSets"), "ListSets")

    specs = [spec for each in pages for spec in each.texts("//o:setSpec")]
    assert len(pages) > 1
    assert specs == sorted(set(specs))
    assert {"openaire_data", "catalog", f"catalog:{catalog.id}", *(f"source:{each.id}" for each in sources)} < set(
        specs
    )
    for spec, expected in {"catalog": ["Published"], "cat": [], "catalog:": [], f"source:{catalog.id}": []}.items():
        assert titles([harvester.ask("ListRecords", metadataPrefix="oai_dc", set=spec)]) == expected
    never_public = harvester.ask("GetRecord", metadataPrefix="oai_dc", identifier=f"oai:fairhaven.local:{draft.id}")
    assert never_public.error == "idDoesNotExist"


def test_a_record_moved_into_a_draft_catalog_is_deleted_from_the_set_that_it_was_in(harvester):
    def add(tx, layer, parent, state):
        return saving.create(tx, layer, parent, Dataset(titles=[Text("Moved")]), origin=Origin.WRITTEN, state=state)

    with harvester.hub.write(None) as tx:
        shown, hidden = (add(tx, Layer.CATALOG, records.root(tx), state) for state in (State.PUBLISHED, State.DRAFT))
        saving.change(tx, add(tx, Layer.DATASET, shown, State.PUBLISHED), parent=hidden)

    left, entered = (
        harvester.ask("ListRecords", metadataPrefix="oai_dc", set=f"catalog:{each.id}") for each in (shown, hidden)
    )

    assert left.texts("//@status | //o:header/o:setSpec") == ["deleted", f"catalog:{shown.id}", "openaire_data"]
    assert entered.error == "noRecordsMatch"


def test_a_private_source_shows_nothing_and_one_made_private_only_deletions(harvester):
    secret, public = filled(harvester, 1, private=True), filled(harvester, 1)
    assert titles([listing(harvester, public)]) == ["0"]

    harvester.change(public, private=True)

    assert listing(harvester, secret).error == "noRecordsMatch"
    assert listing(harvester, public).texts("//@status | //o:metadata") == ["deleted"]
    sets = b"".join(each.content for each in followed(harvester, harvester.ask("ListSets"), "ListSets"))
    assert secret.name.encode() not in sets
    assert public.name.encode() not in sets
    with harvester.hub.read() as db:
        numbers = [each.number for each in harvester.records(public).values()]
        assert not db.execute(payloads.stored.select().where(payloads.stored.c.number.in_(numbers))).all()


def test_serving_adds_nothing_to_the_transaction_log(harvester):
    source = filled(harvester, 1)
    logged = harvester.hub.database.log.highest_sequence()

    assert listing(harvester, source, prefix="datacite").texts("//k:title") == ["0"]

    assert harvester.hub.database.log.highest_sequence() == logged
    with harvester.hub.read() as db:
        assert db.execute(payloads.stored.select().where(payloads.stored.c.prefix == "datacite")).first()


def test_provenance_names_the_repository_in_the_form_that_each_format_allows(harvester, served):
    server = served(scripted(page(record("a"))))
    source = harvester.add(f"{server.url}/oai?key=secret")
    harvester.run(source)
    backdate(harvester, source)
    assert not listing(harvester, source, prefix="oai_datacite").all("//p:repositoryID | //p:repositoryName")

    harvester.change(source, repositoryId="opendoar:1234", repositoryName="Example & Archive")

    strict, extended = listing(harvester, source), listing(harvester, source, prefix="oai_datacite")
    origin = [f"{server.url}/oai", "oai:x:a", "2020-01-01T00:00:00Z", oai.OAI_DC]
    assert strict.texts("//p:originDescription/*") == origin
    assert strict.texts("//o:about[2]/*/*") == ["Example & Archive", "opendoar:1234"]
    assert extended.texts("//p:originDescription/*") == [*origin, "opendoar:1234", "Example & Archive"]
    assert (len(extended.all("//o:about")), extended.text("//@altered")) == (1, "true")
    assert strict.text("//o:header/o:datestamp") > "2021"


def upstream(base_url, more=""):
    start = f'<about><provenance xmlns="{oai.NAMESPACES["p"]}"><originDescription harvestDate="2021-01-01" altered="0">'
    facts = f"<baseURL>{base_url}</baseURL><identifier>oai:y:1</identifier><timestamp>2019-01-01</timestamp>"
    return f"{start}{facts}<metadataNamespace/>{more}</originDescription></provenance></about>"


def test_a_sources_own_provenance_is_read_in_both_forms_and_a_loop_is_cut(harvester, served):
    inside = upstream("https://y.example.org/oai", "<repositoryID>opendoar:1</repositoryID>")
    credit = f'<dc xmlns="{oai.NAMESPACES["dc"]}"><publisher>Y</publisher><source>opendoar:2</source></dc>'
    beside = f"{upstream('https://y.example.org/oai')}<about>{credit}</about>"
    abouts = {"inside": inside, "beside": beside, "ours": upstream(harvester.hub.url("/oai"))}
    source = harvester.add(served(scripted(page(*(record(name, about=each) for name, each in abouts.items())))).url)

    run = harvester.run(source)

    assert (run.status, run.added, run.skipped) == ("succeeded", 2, 1)
    extended, nested = listing(harvester, source, prefix="oai_datacite"), "//p:originDescription/p:originDescription"
    assert sorted(extended.texts(f"{nested}/p:repositoryID")) == ["opendoar:1", "opendoar:2"]
    assert listing(harvester, source).texts(f"{nested}/@altered | {nested}/p:datestamp") == ["false", "2019-01-01"] * 2


def test_a_new_public_url_redates_exactly_the_records_whose_output_it_changes(tmp_path):
    with Harvester(tmp_path) as before:
        source = filled(before, 1)
        with before.hub.write(None) as tx:
            elsewhere = Dataset(titles=[Text("Elsewhere")], landing_page="https://data.example.org/1")
            harvested.save(tx, source.id, [Harvested("1", elsewhere)])
        backdate(before, source)
        listing(before, source)

    with Harvester(tmp_path, public_url="https://moved.example.org") as after:
        assert "moved.example.org" in listing(after, source).text("//dc:identifier")
        after.work()

        assert titles([listing(after, source, from_="2021-01-01")]) == ["0"]
        assert titles([listing(after, source, until="2021-01-01")]) == ["Elsewhere"]


def test_a_new_public_url_redates_a_record_whose_earlier_output_is_not_known(tmp_path):
    with Harvester(tmp_path) as before:
        source = filled(before, 1)

    with Harvester(tmp_path, public_url="https://moved.example.org") as after:
        after.work()

        assert titles([listing(after, source, from_="2021-01-01")]) == ["0"]


def test_other_repositories_records_are_served_on_validly_in_every_format(harvester, served):
    files = sorted(sample("oai-pmh/records").glob("*/*.xml"))
    answers = [each.read_bytes() for each in files if each.parent.name != "other" and "deleted" not in each.name]

    roots = [etree.fromstring(each) for each in answers]
    found = [root if root.tag.endswith("}record") else root.find(".//{*}GetRecord/{*}record") for root in roots]
    sent = [
        record(at, metadata=etree.tostring(root, encoding="unicode")) if each is None else etree.tounicode(each)
        for at, (root, each) in enumerate(zip(roots, found, strict=True))
    ]
    source = harvester.add(served(scripted(page(*sent))).url, repositoryId="r3d100000001")

    run = harvester.run(source)

    assert (harvester.failures(run), run.added + run.updated) == ({}, len(sent))
    for prefix in oai.PREFIXES:
        pages = followed(harvester, listing(harvester, source, prefix=prefix))
        assert sum(len(each.all("//o:metadata")) for each in pages) == run.added


@settings(max_examples=150)
@given(st.text('ab:/?#[]@%2 .\\é\x00\x85"&<', min_size=1, max_size=9))
def test_any_identifier_is_echoed_validly_or_refused(harvester, text):
    def error_for(identifier):
        query = urlencode({"verb": "GetRecord", "metadataPrefix": "oai_dc", "identifier": identifier})
        return oai.Response(verbs.respond(harvester.hub, query.encode())).error

    assert error_for(text) in ("badArgument", "idDoesNotExist")
    assert error_for(valid_uri(text)) == "idDoesNotExist"
