"""The form of a limit's test: `attempt(size)` passes at the limit and is refused one past it."""

import re

import pytest

from tests.support.hubs import unique
from tests.support.outside import ROOT

KIB, MIB = 1024, 1024**2
# What the settable limits are lowered to.
FILE_BYTES, VAULT_BYTES, VAULT_FILES = 100_000, 200_000, 20


def padded(text, size):
    return text.encode().ljust(size)


def named(size):
    return unique("n").ljust(size, "x")


class Edges(list):
    def at(self, limit, refusal=400, *, passes=None, documented=True):
        """`passes` is the status at the limit, where that is no success."""

        def register(attempt):
            self.append(pytest.param((attempt, limit, refusal, passes, documented), id=attempt.__name__))

        return register


def check(edge, *arguments):
    attempt, limit, refusal, passes, documented = edge
    above, at = attempt(*arguments, limit + 1), attempt(*arguments, limit)
    assert above.status_code == refusal, above.text[:500]
    assert (at.status_code == passes) if passes else at.is_success, at.text[:500]
    assert is_documented(limit) or not documented


def is_documented(limit):
    spellings = f"{limit:,}|{limit / KIB:g} KiB|{limit / MIB:g} MiB"
    return bool(re.search(rf"(?<![\d,])({spellings})(?!,?\d)", (ROOT / "docs" / "limits.md").read_text()))
