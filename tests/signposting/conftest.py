import pytest

from connectors.http import Outbound
from tests.support.repositories import repository


@pytest.fixture(scope="module")
def source():
    with repository() as running:
        yield running


@pytest.fixture(scope="module")
def outbound():
    with Outbound(["127.0.0.1"]) as client:
        yield client
