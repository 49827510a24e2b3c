import pytest

from tests.support.files import new_collection


@pytest.fixture
def collection(user, workspace):
    """The URL of an empty collection that `user` manages."""
    return new_collection(user, workspace)
