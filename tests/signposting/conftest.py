import pytest

from tests.support.repositories import repository


@pytest.fixture(scope="module")
def source():
    with repository() as running:
        yield running
