import io
import zipfile
from dataclasses import replace
from pathlib import Path
from uuid import uuid4

import pytest

from connectors.errors import FormatError, RemoteError, RemoteUnavailable
from connectors.sword import Archive, Deposit, DepositUnknown, Status, Submission, connect
from tests.support.archives import KINDS, running
from tests.support.bags import example_dataset, make_bag
from tests.support.loopback import Reply, free_port, serve

every_kind = pytest.mark.parametrize("kind", KINDS)


@pytest.fixture
def prepare(outbound, tmp_path):
    def prepared(archive, *, previous=None, restricted=False, dataset=None, **options):
        client = connect(outbound, replace(archive.settings, options=options))
        token = previous.token if previous else None
        target = tmp_path / f"{uuid4()}.zip"
        package = make_bag(target, profile=client.bag_profile, is_version_of=token, restricted=restricted)
        return client, Submission(package, dataset or example_dataset(), "dataset", target.stem, restricted, previous)

    return prepared


def drive(client, submission, state=None, *, until=lambda _: False, retry=False):
    """Step as a durable caller does: only the JSON survives between steps."""
    state = state or Deposit()
    for _ in range(60):
        if until(state) or state.status in (Status.ARCHIVED, Status.FAILED):
            return state
        try:
            state = Deposit.from_json(client.step(state, submission).to_json())
        except RemoteUnavailable:
            if not retry:
                raise
    raise AssertionError(f"The deposit did not end: {state}")


@every_kind
@pytest.mark.parametrize("sends_receipts", [True, False])
def test_the_bag_arrives_whole_and_its_uri_comes_back(kind, sends_receipts, prepare):
    with running(kind) as archive:
        archive.sends_receipts = sends_receipts
        client, submission = prepare(archive)

        state = drive(client, submission)

    [item] = archive.archived
    assert (state.status, state.archive_uri) == (Status.ARCHIVED, item.uri)
    assert item.zip == Path(submission.package.path).read_bytes()


@every_kind
def test_delivery_is_not_yet_archiving(kind, prepare):
    with running(kind) as archive:
        archive.polls_until_final = 5
        client, submission = prepare(archive)
        delivered = drive(client, submission, until=lambda state: state.status is Status.PENDING)

        polled = client.step(delivered, submission)

    assert (polled.status, polled.archive_uri) == (Status.PENDING, None)


@pytest.mark.parametrize("kind", ["generic", "dans", "dspace", "sword3"])
def test_a_rejection_carries_the_archives_words(kind, prepare):
    with running(kind) as archive:
        archive.verdict = "Out of scope"
        state = drive(*prepare(archive))

    assert (state.status, state.message) == (Status.FAILED, "Out of scope")


def test_a_refusal_to_publish_carries_the_archives_words(prepare):
    with running("dataverse") as archive, pytest.raises(RemoteError, match=r"400.*collection is unpublished"):
        archive.role, archive.verdict = "curator", "The collection is unpublished"
        drive(*prepare(archive))


@every_kind
@pytest.mark.parametrize("fault", ["lose", "drop", 502])
@pytest.mark.parametrize("request_number", range(3))
def test_no_lost_answer_leads_to_a_second_deposit(kind, fault, request_number, prepare):
    with running(kind) as archive:
        client, submission = prepare(archive, part_size="1500")
        archive.faults += [("POST", None)] * request_number + [("POST", fault)]
        try:
            drive(client, submission, retry=True)
            assert [item.zip for item in archive.archived] == [Path(submission.package.path).read_bytes()]
        except DepositUnknown:
            assert request_number == 0 or (kind in ("dataverse", "dspace") and request_number == 1)

    assert len(archive.items) <= 1


@every_kind
def test_a_lost_first_answer_is_unknown(kind, prepare):
    with running(kind) as archive, pytest.raises(DepositUnknown):
        archive.faults.append(("POST", "lose"))
        drive(*prepare(archive), retry=True)


@every_kind
def test_outages_are_waited_out(kind, prepare):
    with running(kind) as archive:
        archive.faults += [
            ("GET", 500),
            ("POST", 503),
            ("POST", 429),
            ("GET", Reply("<html>Back soon")),
            ("GET", "drop"),
        ]
        state = drive(*prepare(archive), retry=True)

    assert (state.status, len(archive.items), archive.faults) == (Status.ARCHIVED, 1, [])


def test_a_refused_connection_is_safe_to_retry(prepare, outbound):
    with running("generic") as archive:
        client, submission = prepare(archive)
        ready = client.step(Deposit(), submission)
    closed = connect(outbound, replace(archive.settings, url=f"http://127.0.0.1:{free_port()}/servicedocument"))

    with pytest.raises(RemoteUnavailable):
        closed.step(ready, submission)


def test_a_statement_that_vanishes_is_unknown_and_not_a_failure(prepare):
    with running("generic") as archive:
        client, submission = prepare(archive)
        delivered = drive(client, submission, until=lambda state: state.status is Status.PENDING)
        archive.items.clear()

        with pytest.raises(DepositUnknown, match="was delivered"):
            client.step(delivered, submission)


@every_kind
def test_a_wrong_login_is_final(kind, outbound):
    with running(kind) as archive, pytest.raises(RemoteError, match=r"401.*Wrong login") as raised:
        connect(outbound, replace(archive.settings, username="nobody")).check()

    assert not isinstance(raised.value, RemoteUnavailable)


@pytest.mark.parametrize("kind", ["generic", "dataverse", "dspace", "sword3"])
def test_what_cannot_be_taken_is_never_sent(kind, prepare):
    with running(kind) as archive:
        with pytest.raises(RemoteError, match="restricted"):
            drive(*prepare(archive, restricted=True))
        with pytest.raises(RemoteError, match="no collection other"):
            drive(*prepare(archive, collection="other"))
        archive.max_upload_kb = 1
        with pytest.raises(RemoteError, match="at most 1024"):
            drive(*prepare(archive))

    assert {request.method for request in archive.requests} == {"GET"}


def test_restricted_data_needs_a_bag_that_says_so(prepare):
    with running("dans") as archive:
        client, submission = prepare(archive)
        with pytest.raises(RemoteError, match="does not say so"):
            drive(client, replace(submission, restricted=True))

        assert drive(*prepare(archive, restricted=True)).status is Status.ARCHIVED


def test_dans_gets_parts_within_its_limit(prepare):
    with running("dans") as archive:
        archive.max_upload_kb = 1
        client, submission = prepare(archive)
        drive(client, submission)

    [item] = archive.archived
    assert list(item.files) == [f"bag.zip.{n + 1}" for n in range(-(-submission.package.size // 1024))]


def test_every_dans_version_quotes_the_first_deposit(prepare):
    with running("dans") as archive:
        first = drive(*prepare(archive))
        second = drive(*prepare(archive, previous=first))
        drive(*prepare(archive, previous=second))

    with zipfile.ZipFile(io.BytesIO(archive.archived[2].zip)) as bag:
        info = bag.read(next(name for name in bag.namelist() if name.endswith("bag-info.txt")))
    assert f"Is-Version-Of: urn:uuid:{archive.archived[0].id}\n".encode() in info


def test_a_later_dataverse_deposit_is_a_version_with_only_the_new_bag(prepare):
    with running("dataverse") as archive:
        first = drive(*prepare(archive))
        options = {"license:https://creativecommons.org/licenses/by/4.0/": "CC BY 4.0"}
        second = drive(*prepare(archive, previous=first, dataset=example_dataset("Revised"), **options))

    [item] = archive.archived
    assert [list(files) for files in item.versions] == [[first.file_name], [second.file_name]]
    assert (item.terms["title"], item.terms["license"], second.archive_uri) == ("Revised", "CC BY 4.0", item.uri)


@pytest.mark.parametrize("kind", ["dataverse", "dspace"])
def test_a_deposit_can_be_called_back_until_it_commits(kind, prepare):
    with running(kind) as archive:
        client, submission = prepare(archive, part_size="1500")
        state = drive(client, submission, until=lambda state: state.commits)
        assert [item.state for item in archive.items.values()] == ["draft"]

        client.abandon(state)

    assert not archive.items


def test_a_collection_url_serves_in_place_of_the_service_document(prepare, outbound):
    with running("dans") as archive:
        _, submission = prepare(archive)
        client = connect(outbound, replace(archive.settings, url=f"{archive.url}/collection/1"))

        assert drive(client, submission).status is Status.ARCHIVED


def test_neither_package_nor_login_follows_a_link_to_another_host(prepare):
    with running("generic") as archive, serve(lambda _: Reply()) as other:
        client, submission = prepare(archive)
        archive.url = other.url.replace("127.0.0.1", "localhost")

        with pytest.raises(RemoteError, match="another host"):
            drive(client, submission)

    assert other.requests == []


def test_an_unknown_dialect_lists_the_known(outbound):
    with pytest.raises(FormatError, match="sword2 dans"):
        connect(outbound, Archive("sword3", "dans", "http://127.0.0.1/"))
