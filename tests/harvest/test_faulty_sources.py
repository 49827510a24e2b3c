"""What real providers get wrong. No fault may pass for success while it costs a record."""

import gzip
import threading
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime
from itertools import count

import pytest

from connectors.errors import RemoteUnavailable
from connectors.http import Outbound
from connectors.oai.client import Client, EndlessList, Limits
from connectors.retry import Patience
from tests.support.harvesting import (
    Harvester,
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
from tests.support.loopback import Reply, free_port

GOOD = page(record("a"), record("b"))
INTACT = record("after", "Salt &amp; pepper &lt; 5 <![CDATA[& <b> é]]>")


@pytest.fixture
def harvest(harvester, served):
    """Harvest a provider that gives these answers. Returns the run, the titles held, and the server."""

    def run(*answers):
        server = served(scripted(*answers))
        source = harvester.add(server.url)
        return harvester.run(source), harvester.titles(source), server

    return run


@pytest.mark.parametrize(
    ("sent", "meant"),
    [
        ("Bell\x07 rings", "Bell rings"),
        ("R&D and more", "R&D and more"),
        ("p < 0.05, n<5, a <b or c", "p < 0.05, n<5, a <b or c"),
        ("Caf&eacute;&nbsp;noir &unknown;", "Café noir &unknown;"),
        ("Caf\udce9 and thé", "Café and thé"),
        ("End&#x1A; of&#0; file&#99999999;", "End of file"),
        ("Big &#55357;&#56832;", "Big 😀"),
        ("Array[a[1]]> 0", "Array[a[1]]> 0"),
    ],
    ids=["control", "ampersand", "less-than", "entity", "latin-1", "reference", "surrogates", "cdata-end"],
)
def test_a_faulty_record_is_repaired_and_its_neighbours_stay_intact(harvest, sent, meant):
    run, titles, _ = harvest(page(record("bad", sent), INTACT).encode(errors="surrogateescape"))

    assert counts(run) == ("succeeded", {"added": 2, "repaired": 1})
    assert set(titles) == {meant, "Salt & pepper < 5 & <b> é"}
    assert "needed repair" in run.warnings


def test_a_record_beyond_repair_is_set_aside_and_the_list_goes_on(harvest, harvester):
    run, titles, _ = harvest(page(record("bad", "Open <br> tag"), INTACT, token="2"), GOOD)

    assert counts(run) == ("partial", {"added": 3, "failed": 1})
    assert titles == ["Salt & pepper < 5 & <b> é", "a", "b"]
    assert "tag mismatch" in harvester.failures(run)["oai:x:bad"]


@pytest.mark.parametrize("encoding", ["ISO-8859-1", "UTF-16"])
def test_repair_honours_the_declared_encoding(harvest, encoding):
    _, titles, _ = harvest(page(record("a", "Thé & café")).replace("UTF-8", encoding).encode(encoding))

    assert titles == ["Thé & café"]


def test_a_declaration_left_in_a_payload_is_dropped(harvest):
    run, titles, _ = harvest(page(record("a", metadata='<?xml version="1.0"?>' + dublin_core("Kept"))))

    assert (run.status, titles) == ("succeeded", ["Kept"])


@pytest.mark.parametrize(
    ("answer", "reason"),
    [
        (GOOD[:-60], "cut short"),
        (Reply(GOOD[:-60], headers={"Content-Length": str(len(GOOD))}), "broke off"),
        ("<html><body>Maintenance</body></html>", "not OAI-PMH"),
        ("<!DOCTYPE html><html><body><br>Maintenance", "not OAI-PMH"),
        (envelope("<Identify/>"), "neither ListRecords nor an error"),
        ("", "empty"),
        (None, "broke off"),
        *((Reply("Oops", status), str(status)) for status in (500, 502, 503, 504)),
    ],
    ids=["cut", "cut-in-transit", "xhtml", "html", "other-verb", "empty", "dropped", "500", "502", "503", "504"],
)
def test_an_unusable_answer_is_asked_for_again_and_then_fails_the_run(harvest, answer, reason):
    recovered, titles, _ = harvest(answer, answer, GOOD)
    failed, kept, server = harvest(page(record("first"), token="2"), answer)

    assert (recovered.status, titles) == ("succeeded", ["a", "b"])
    assert (failed.status, kept, len(queries(server))) == ("failed", ["first"], 4)
    assert reason in failed.message


def test_text_around_the_document_is_skipped(harvest):
    run, titles, _ = harvest(f"<b>Notice</b>: Undefined index\n{GOOD}\nDone.")

    assert (counts(run), titles) == (("succeeded", {"added": 2}), ["a", "b"])


@pytest.mark.parametrize("is_external", [False, True])
def test_a_doctype_is_refused(harvest, tmp_path, is_external):
    (secret := tmp_path / "secret.txt").write_text("Secret")
    entity = f'SYSTEM "{secret.as_uri()}"' if is_external else '"Secret"'
    document = page(record("a", "Before &e; after")).replace("\n", f"<!DOCTYPE OAI-PMH [<!ENTITY e {entity}>]>")

    run, titles, _ = harvest(document)

    assert (run.status, titles) == ("failed", [])
    assert "DOCTYPE" in run.message


def test_the_size_limit_counts_decompressed_bytes(tmp_path, served):
    bomb = Reply(gzip.compress(page(record("a", "a" * 200_000)).encode()), headers={"Content-Encoding": "gzip"})
    with Harvester(tmp_path, harvest_max_document_bytes=100_000) as harvester:
        run = harvester.run(harvester.add(served(scripted(bomb)).url))

    assert run.status == "failed"
    assert "larger than the limit" in run.message


def test_the_same_page_with_the_same_token_ends_the_run(harvest):
    run, titles, server = harvest(page(record("a"), token="again"))

    assert (counts(run), titles, len(queries(server))) == (("failed", {"added": 1}), ["a"], 2)


def test_the_same_page_with_ever_new_tokens_ends_the_run(harvest):
    tokens = count()

    run, _, _ = harvest(lambda _: page(record("a"), token=next(tokens)))

    assert counts(run) == ("failed", {"added": 1})


def test_one_token_may_lead_to_new_pages(harvest):
    run, titles, _ = harvest(page(record("a"), token="t"), page(record("b"), token="t"), page(record("c"), token=""))

    assert (run.status, titles) == ("succeeded", ["a", "b", "c"])


def test_pages_are_capped(served):
    numbers = count()
    server = served(scripted(lambda _: page(record(next(numbers)), token="t")))
    client = Client(Outbound(["127.0.0.1"]), server.url, limits=Limits(pages=3))

    with pytest.raises(EndlessList, match="more pages than the limit"):
        list(client.pages("ListRecords", {"metadataPrefix": "oai_dc"}))


def test_tokens_are_stripped_and_a_blank_one_ends_the_list(harvest):
    run, _, server = harvest(page(record("a"), token="\n  a+b&amp;c=/ \n"), page(record("b"), token=" \n "))

    assert run.status == "succeeded"
    assert queries(server)[1:] == [{"verb": "ListRecords", "resumptionToken": "a+b&c=/"}]


def test_empty_pages_are_passed_but_not_for_ever(harvest):
    run, titles, _ = harvest(page(token="1"), page(token="2"), GOOD)
    endless, _, _ = harvest(page(token="more"))

    assert (run.status, titles) == ("succeeded", ["a", "b"])
    assert (endless.status, "nothing new" in endless.message) == ("failed", True)


@pytest.mark.parametrize("status", [200, 404, 422])
def test_no_records_match_is_a_success_whatever_the_status(harvest, status):
    run, _, _ = harvest(Reply(error("noRecordsMatch"), status))

    assert (counts(run), run.warnings) == (("succeeded", {}), "")


def test_no_records_match_on_a_later_page_ends_the_list_with_a_warning(harvest):
    run, _, _ = harvest(page(record("a"), token="2"), error("noRecordsMatch"))

    assert counts(run) == ("succeeded", {"added": 1})
    assert "noRecordsMatch" in run.warnings


def test_another_protocol_error_fails_the_run_with_its_code(harvest):
    run, _, _ = harvest(Reply(error("cannotDisseminateFormat"), 422))

    assert (run.status, run.message) == ("failed", "cannotDisseminateFormat: Refused.")


@pytest.mark.parametrize("status", [429, 503])
def test_retry_after_is_obeyed_in_both_forms_up_to_a_cap(served, status):
    soon = format_datetime(datetime.now(UTC) + timedelta(seconds=250), usegmt=True)
    refusals = [Reply("", status, {"Retry-After": value}) for value in ("7", soon, "86400", "0", "1")]
    waits = []
    client = Client(
        Outbound(["127.0.0.1"]), served(scripted(*refusals, GOOD)).url, patience=Patience(pause=waits.append)
    )

    [received] = client.pages("ListRecords", {"metadataPrefix": "oai_dc"})

    assert len(received.records) == 2
    assert waits == [7, pytest.approx(200, abs=50), 300, 0, 1]


def test_a_silent_source_is_given_up_after_growing_waits(served):
    released, waits = threading.Event(), []
    server = served(scripted(lambda _: released.wait(60) and None))
    patience = Patience(attempts=3, pause=waits.append)
    client = Client(Outbound(["127.0.0.1"]), server.url, patience=patience, limits=Limits(silence_seconds=0.05))

    with pytest.raises(RemoteUnavailable, match="timed out"):
        list(client.pages("ListRecords", {"metadataPrefix": "oai_dc"}))
    released.set()

    assert waits == [1, 2]


def test_a_page_has_a_deadline_as_a_whole(served):
    limits = replace(Limits(), page_seconds=0)
    client = Client(Outbound(["127.0.0.1"]), served(scripted(GOOD)).url, patience=Patience(1), limits=limits)

    with pytest.raises(RemoteUnavailable, match="did not finish"):
        list(client.pages("ListRecords", {"metadataPrefix": "oai_dc"}))


def test_a_refused_connection_fails_the_run(harvester):
    run = harvester.run(harvester.add(f"http://127.0.0.1:{free_port()}/oai"))

    assert (run.status, run.message.startswith("Could not connect")) == ("failed", True)


@pytest.mark.parametrize("status", [401, 403])
def test_a_refusal_is_not_asked_again(harvest, status):
    run, _, server = harvest(Reply("No", status))

    assert (run.status, len(queries(server)), str(status) in run.message) == ("failed", 1, True)


def test_a_local_address_is_refused_unless_allowed(tmp_path, served):
    server = served(scripted(GOOD))
    with Harvester(tmp_path, outbound_allow="") as harvester:
        run = harvester.run(harvester.add(server.url))

    assert (run.status, "OUTBOUND_ALLOW" in run.message, server.requests) == ("failed", True, [])


def test_a_record_without_usable_metadata_fails_alone(harvest, harvester):
    nested = record("nested", metadata=f"<record>{record('inner')}<error code='x'/></record>")
    faulty = [f"<record>{header('oai:x:none')}</record>", record("empty", metadata=""), "<record/>", nested]

    run, titles, _ = harvest(page(*faulty, record("good")))

    assert (counts(run), titles) == (("partial", {"added": 1, "failed": 4}), ["good"])
    assert harvester.failures(run).keys() == {"oai:x:none", "oai:x:empty", "oai:x:nested", ""}


def test_a_comment_before_the_payload_is_passed_over(harvest):
    _, titles, _ = harvest(page(record("a", metadata="<!-- cached -->" + dublin_core("Found"))))

    assert titles == ["Found"]


def test_a_source_without_identify_is_harvested_all_the_same(harvester, served):
    server = served(lambda request: Reply(GOOD) if request.query["verb"] == "ListRecords" else Reply("Oops", 500))
    source = harvester.add(server.url, metadataPrefix="oai_dc")

    assert counts(harvester.run(source)) == ("succeeded", {"added": 2})
    harvester.run(source)
    assert queries(server)[-1]["from"] == "2024-05-06"
