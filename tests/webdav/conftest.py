import pytest

from tests.support.files import new_collection
from tests.support.people import person_fixture

user = person_fixture("package")
# A second member of `workspace`.
colleague = person_fixture("package")
outsider = person_fixture("package")


@pytest.fixture
def workspace(hub, user, colleague):
    return hub.new_workspace(user, colleague)


@pytest.fixture
def collection(user, workspace):
    """The URL of an empty collection that `user` manages."""
    return new_collection(user, workspace)
