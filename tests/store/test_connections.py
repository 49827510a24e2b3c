import pytest
from sqlalchemy import select

from app.accounts.tables import Account


def test_a_reader_that_has_ended_cannot_reach_the_next_ones_connection(site):
    with site.read() as ended:
        ended.get(Account, "nobody")
    with site.read() as db:
        for late_use in (lambda: ended.scalar(select(1)), lambda: ended.get(Account, "nobody")):
            with pytest.raises(AttributeError):
                late_use()
        assert db.scalar(select(1)) == 1


def test_readers_at_the_same_time_have_a_connection_each(site):
    for _ in range(2):
        with site.read() as one, site.read() as other:
            assert one.connection is not other.connection
