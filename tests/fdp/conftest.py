from contextlib import closing

import pytest

from tests.support.fdp import write


@pytest.fixture(scope="session")
def steward(hub):
    """Owns the records of these tests. Making a user costs a password hash, so they share one."""
    with closing(hub.new_user()) as person:
        yield person


@pytest.fixture(scope="session")
def stranger(hub):
    with closing(hub.new_user()) as person:
        yield person


@pytest.fixture
def catalog(hub, steward):
    return write(steward, "catalog", f"{hub.url}/fdp", "A catalog")
