from contextlib import closing

import pytest

from tests.support.files import new_collection


# Accounts are dear to make and these tests never change one, so a few serve them all.
@pytest.fixture(scope="package")
def user(hub):
    with closing(hub.new_user()) as person:
        yield person


@pytest.fixture(scope="package")
def colleague(hub):
    """A second member of `workspace`."""
    with closing(hub.new_user()) as person:
        yield person


@pytest.fixture(scope="package")
def outsider(hub):
    with closing(hub.new_user()) as person:
        yield person


@pytest.fixture
def workspace(hub, user, colleague):
    return hub.new_workspace(user, colleague)


@pytest.fixture
def collection(user, workspace):
    """The URL of an empty collection that `user` manages."""
    return new_collection(user, workspace)
