from contextlib import closing

import pytest

from tests.support.files import new_collection
from tests.support.metadata import load_taxonomy
from tests.support.people import person_fixture


@pytest.fixture(scope="session")
def steward(hub):
    """May write shared entities, and is a member of `steward.workspace`. The example taxonomy is loaded."""
    with closing(hub.new_user(canAddSharedMetadata=True)) as person:
        person.workspace = hub.new_workspace(person)
        load_taxonomy(person)
        yield person


outsider = person_fixture("session")


@pytest.fixture
def collection(steward):
    return new_collection(steward, steward.workspace, {"a.txt": b"a", "run 1/b (é).txt": b"b"})
