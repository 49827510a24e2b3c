from contextlib import closing

import pytest

from tests.support.browser import Session, Tab, chromium


@pytest.fixture(scope="package")
def browser():
    """Not for the whole session: Playwright keeps an event loop running, which other tests would trip over."""
    with chromium() as started:
        yield started


@pytest.fixture
def open_tab(browser):
    """`open_tab(url)` gives a tab with cookies of its own. An error in its console fails the test."""
    opened = []

    def open_one(url):
        opened.append(Tab(browser, url))
        return opened[-1]

    yield open_one
    for each in opened:
        each.context.close()
    assert [error for each in opened for error in each.errors] == []


@pytest.fixture
def tab(open_tab, hub):
    return open_tab(hub.url)


@pytest.fixture
def session(hub, user):
    """`user`, signed in through the form, over plain HTTP."""
    with closing(Session(hub.url, user)) as signed_in:
        yield signed_in
