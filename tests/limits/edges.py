"""The form of a limit's test. Each names its row of docs/limits.md, and `test_page.py` holds the page to them."""

from typing import NamedTuple

import pytest

from tests.limits.lowered import Limit
from tests.support.hubs import unique

KIB, MIB = 1024, 1024**2


def padded(text, size):
    return text.encode().ljust(size)


def named(size):
    return unique("n").ljust(size, "x")


class Claim(NamedTuple):
    door: str
    what: str
    limit: Limit | None
    status: int | None = None


class Outcome(NamedTuple):
    """In place of a response, for work that ends later. It has no status."""

    is_success: bool
    text: str
    status_code: None = None


def as_limit(limit):
    return limit if isinstance(limit, Limit) else Limit(limit, limit)


class Edges(list):
    """A module's attempts. `door` and the start of `what` name a row."""

    def __init__(self):
        self.claims = []

    def at(self, door, what, limit, refusal=400, saying="", *, passes=None):
        """`attempt(size)` is refused one past the limit, and at it succeeds or has the status `passes`."""
        limit = as_limit(limit)
        self.claims.append(Claim(door, what, limit, refusal))

        def register(attempt):
            self.append(pytest.param((attempt, limit.tried, refusal, saying, passes), id=attempt.__name__))
            return attempt

        return register

    def tries(self, door, what, *limits):
        """For a test that tries both sides of these limits in a way of its own."""
        self.claims += [Claim(door, what, as_limit(each)) for each in limits] or [Claim(door, what, None)]
        return lambda test: test


def check(edge, *arguments):
    attempt, limit, refusal, saying, passes = edge
    above, at = attempt(*arguments, limit + 1), attempt(*arguments, limit)
    assert not above.is_success and above.status_code == refusal and saying in above.text, above.text[:1000]
    assert (at.status_code == passes) if passes else at.is_success, at.text[:1000]
    assert not (saying and saying in at.text)
