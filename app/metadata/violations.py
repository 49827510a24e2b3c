"""What is wrong with metadata, and the error that lists it."""

from collections.abc import Iterable
from itertools import islice
from typing import NamedTuple

from app.errors import DomainError
from app.metadata.names import Names
from app.metadata.terms import Term

MAX_REPORTED = 10_000


class Violation(NamedTuple):
    message: str
    # None when the caller may not know which.
    subject: Term | None
    predicate: str | None = None
    value: Term | None = None

    def spelled_out(self, names: Names) -> dict[str, str | None]:
        return {
            "message": self.message,
            "subject": self.subject and names.text(self.subject),
            "predicate": self.predicate,
            "value": self.value and names.text(self.value),
        }


class Invalid(DomainError):
    """The metadata would break a rule. `details` lists message, subject, predicate and value of each violation."""

    def __init__(self, names: Names, violations: list[Violation]) -> None:
        names.load(term for each in violations for term in (each.subject, each.value) if term)
        super().__init__("Validation Error", [each.spelled_out(names) for each in violations])
        self.violations = violations


def refuse(names: Names, violations: Iterable[Violation]) -> None:
    if found := list(islice(violations, MAX_REPORTED)):
        raise Invalid(names, found)
