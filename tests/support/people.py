"""Users of the running hub, as fixtures."""

from contextlib import closing

import pytest


def person_fixture(scope, **roles):
    """A new user of `hub`. Each costs a password hash, so tests that change no account share one."""

    @pytest.fixture(scope=scope)
    def person(hub):
        with closing(hub.new_user(**roles)) as made:
            yield made

    return person
