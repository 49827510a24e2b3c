import pytest

from tests.support.fdp import write
from tests.support.people import person_fixture

# Owns the records of these tests.
steward = person_fixture("session")
stranger = person_fixture("session")


@pytest.fixture
def catalog(hub, steward):
    return write(steward, "catalog", f"{hub.url}/fdp", "A catalog")
