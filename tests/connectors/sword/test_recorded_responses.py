"""Responses that real servers gave, replayed from loopback."""

import httpx
import pytest

from connectors.http import Outbound
from connectors.sword import Archive, Deposit, Status, Submission, connect, responses
from connectors.sword.dialects import version3
from tests.support.loopback import Reply, serve
from tests.support.outside import sample

BASE = "https://archive.example.org/"
NBN = "https://www.persistent-identifier.nl/urn:nbn:nl:ui:13-d4cfb364-c6cc-4242-891a-e9e9673379bc"


def recorded(name):
    return sample(f"preservation/{'sword3' if name.endswith('.json') else 'sword2'}/{name}").read_bytes()


@pytest.mark.parametrize(
    ("dialect", "name", "status", "words", "uri"),
    [
        ("dans", "dans-statement-published.xml", Status.ARCHIVED, "successfully ingested", NBN),
        ("dans", "dans-statement-rejected.xml", Status.FAILED, "does not conform to dataset.xml", None),
        ("dataverse", "dataverse-statement-draft.xml", Status.PENDING, "DRAFT", None),
        ("dspace", "dspace-statement.xml", Status.ARCHIVED, "has been archived", BASE),
        ("dspace", "dspace-statement-inreview.xml", Status.PENDING, "review", None),
        ("dspace", "dspace-statement-withdrawn.xml", Status.FAILED, "withdrawn", None),
        ("generic", "sss-statement.atom.xml", Status.ARCHIVED, "now in the archive", BASE),
        ("generic", "sss-statement.rdf", Status.ARCHIVED, "now in the archive", BASE),
        ("generic", "status.json", Status.PENDING, "inProgress", None),
    ],
)
def test_statements(dialect, name, status, words, uri):
    body = recorded(name)
    with serve(lambda _: Reply(body)) as server, Outbound(allow=["127.0.0.1"]) as outbound:
        client = connect(outbound, Archive("sword3" if name.endswith(".json") else "sword2", dialect, server.url))
        waiting = Deposit(edit_url=server.url, statement_url=server.url, page_url=BASE).pending()

        state = client.step(waiting, Submission(None, None, "key", "id"))

    assert (state.status, state.archive_uri) == (status, uri)
    assert words in state.message


@pytest.mark.parametrize(
    ("name", "media", "statement", "page"),
    [
        ("dans-receipt.xml", "/media/a5bb644a-78a3-47ae-907a-0bdf162a0cd4", "0bdf162a0cd4", "None"),
        ("dspace-receipt-created.xml", "/edit-media/86", "/86.atom", "workspaceID=86"),
        ("dspace-receipt-completed.xml", "/edit-media/86", "/86.atom", "hdl.handle.net/123456789/35"),
        ("sss-receipt.xml", "2fd48a6fcf6b", "2fd48a6fcf6b.atom", "2fd48a6fcf6b"),
    ],
)
def test_receipts(name, media, statement, page):
    receipt = responses.read_receipt(recorded(name), BASE)

    assert receipt.edit_url == receipt.add_url is not None
    assert receipt.media_url.endswith(media)
    assert receipt.statement_url.endswith(statement)
    assert str(receipt.page_url).endswith(page)


def test_service_documents():
    dspace = responses.read_service(recorded("dspace-service-document.xml"), BASE)
    simple = responses.read_service(recorded("sss-service-document.xml"), BASE)
    third = version3.read_service(recorded("service-document.json"), BASE)

    assert [(each.title, len(each.packagings)) for each in dspace.collections] == [("Test collection", 3)]
    assert (len(simple.collections), simple.max_upload) == (2, 16777216 * 1024)
    assert ([each.title for each in third.collections], third.max_upload) == (
        ["Site Name", "Deposit Service Name"],
        16777216000,
    )


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("sss-error-checksum.xml", "does not match"),
        ("sss-error-content.xml", "ErrorContent"),
        ("error.json", "summary"),
    ],
)
def test_errors(name, words):
    assert words in responses.error_text(httpx.Response(400, content=recorded(name)))
