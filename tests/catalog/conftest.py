from contextlib import closing

import pytest


@pytest.fixture(scope="package")
def steward(hub):
    """Shared, since every new account costs a password hash."""
    with closing(hub.new_user()) as person:
        yield person


@pytest.fixture(scope="package")
def stranger(hub):
    """Signed in, but with no tie to anything of `steward`'s."""
    with closing(hub.new_user(canViewPublicData=False)) as person:
        yield person


@pytest.fixture
def team(hub, steward):
    return hub.new_workspace(steward)


@pytest.fixture
def anyone(hub):
    return hub.anonymous
