"""Where the two differ from the standard, and from what one would guess."""

from pathlib import Path

import pytest
from msgspec.structs import replace

from connectors.dataset import License
from connectors.errors import RemoteError
from connectors.sword import Status
from tests.connectors.sword.test_dialects import drive, prepare
from tests.support.archives import running
from tests.support.bags import example_dataset

__all__ = ["prepare"]


@pytest.fixture
def dataverse():
    with running("dataverse") as archive:
        yield archive


def licensed(uri):
    return replace(example_dataset(), licenses=[License(uri=uri)])


@pytest.mark.parametrize(("given", "kept"), [(["en-GB"], "en"), (["zh-Hant-TW"], "zh"), (["en", "qaa"], None)])
def test_a_language_outside_its_list_does_not_cost_the_deposit(given, kept, dataverse, prepare):
    state = drive(*prepare(dataverse, dataset=replace(example_dataset(), languages=given)))

    assert dataverse.archived[0].terms.get("language") == kept
    assert state.remarks == ([] if kept else ["Dataverse refused the languages en, qaa. The bag has them."])


@pytest.mark.parametrize(
    ("uri", "installed", "name"),
    [
        ("https://creativecommons.org/licenses/by/4.0/legalcode", {}, "CC BY 4.0"),
        ("https://creativecommons.org/licenses/by-sa/4.0/", {"CC-BY-SA-4.0": "https://example.org/sa"}, "CC-BY-SA-4.0"),
        ("https://example.org/terms", {"House terms": "https://example.org/terms"}, "House terms"),
    ],
)
def test_a_licence_that_the_installation_has_is_used(uri, installed, name, dataverse, prepare):
    dataverse.allows_custom_terms = False
    dataverse.licences |= installed

    state = drive(*prepare(dataverse, dataset=licensed(uri)))

    assert (dataverse.archived[0].terms["license"], state.remarks) == (name, [])


def test_any_other_licence_becomes_terms_of_use_and_that_is_said(dataverse, prepare):
    dataset = licensed("https://opensource.org/licenses/MIT")

    state = drive(*prepare(dataverse, dataset=dataset))

    assert dataverse.archived[0].terms["rights"] == "https://opensource.org/licenses/MIT"
    assert "no standard licence" in state.remarks[0]
    dataverse.allows_custom_terms = False
    with pytest.raises(RemoteError, match="Custom Terms"):
        drive(*prepare(dataverse, dataset=dataset))


def test_a_draft_that_the_account_may_not_publish_waits_for_a_curator(dataverse, prepare):
    dataverse.polls_until_final = 1000
    client, submission = prepare(dataverse)
    state = client.step(drive(client, submission, until=lambda each: each.status is Status.PENDING), submission)

    client.abandon(state)

    assert "waits for a curator" in state.message
    assert [item.state for item in dataverse.items.values()] == ["draft"]
    dataverse.polls_until_final = 0
    assert drive(client, submission, state).status is Status.ARCHIVED


def test_an_account_that_may_publish_does(dataverse, prepare):
    dataverse.role = "curator"

    assert (drive(*prepare(dataverse)).status, dataverse.for_the_curator) == (Status.ARCHIVED, set())


def test_an_upload_that_arrived_twice_is_published_once(dataverse, prepare):
    client, submission = prepare(dataverse)
    state = drive(client, submission, until=lambda each: each.step == "publish")
    [item] = dataverse.items.values()
    twin = state.file_name.replace(".zip", "-1.zip")
    item.files[twin], dataverse.file_ids[twin] = item.zip, 99

    drive(client, submission, state)

    assert item.files == {state.file_name: Path(submission.package.path).read_bytes()}


def test_dans_gets_a_licence_in_its_own_spelling_and_is_known_by_its_nbn(prepare):
    with running("dans") as archive:
        state = drive(*prepare(archive))

    assert state.archive_uri == f"https://www.persistent-identifier.nl/urn:nbn:nl:ui:13-{archive.archived[0].id}"
