"""Background work: rows enqueued in the causing transaction, so the work exists exactly if its cause does."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import msgspec
from sqlmodel import col, select

from app.store.tables import Job
from app.store.transaction import Transaction

if TYPE_CHECKING:
    from app.store.hub import Hub


class Task(msgspec.Struct, frozen=True):
    """The arguments of a job. Its class name and fields are stored, so neither may be renamed."""


T = TypeVar("T", bound=Task)


@dataclass(frozen=True)
class Retry:
    """Waits double from `first_wait` up to `longest_wait`, in seconds."""

    attempts: int
    first_wait: float
    longest_wait: float

    def wait_after(self, attempt: int) -> float:
        return float(min(self.first_wait * 2 ** min(attempt - 1, 30), self.longest_wait))


BRIEFLY = Retry(attempts=5, first_wait=2, longest_wait=60)
# About a week: long enough for another service's outage over a holiday.
PATIENTLY = Retry(attempts=180, first_wait=2, longest_wait=3600)


class Later(Exception):
    """Raised by a job that is waiting for something: run it again in `seconds`, without counting an attempt."""

    def __init__(self, seconds: float = 0) -> None:
        self.seconds = seconds


@dataclass(frozen=True)
class JobKind(Generic[T]):
    """How to run one kind of task. `run` must be safe to repeat: after a crash it starts again from the top.

    A refusal (DomainError, ConnectorError) ends the job; an outage or an unexpected error is retried. `give_up` is told
    why the job ended, and takes over reporting it. `at_once` keeps long jobs from filling all of a process's threads.
    An `outward` kind does elsewhere what cannot be taken back, such as a deposit or a DOI. A database that has gone
    back in time no longer knows what of that was done, so those kinds then wait for a steward.
    """

    task: type[T]
    run: Callable[["Hub", T], None]
    retry: Retry = BRIEFLY
    give_up: Callable[[Transaction, T, str], None] | None = None
    at_once: int | None = None
    outward: bool = False


@dataclass
class JobKinds:
    by_name: dict[str, JobKind[Any]] = field(default_factory=dict)
    # Set after a commit that enqueued something, so that this process does not wait for its next look.
    wake: threading.Event = field(default_factory=threading.Event)

    def register(self, kind: JobKind[Any]) -> None:
        self.by_name[kind.task.__name__] = kind


def enqueue(tx: Transaction, task: Task, *, at: datetime | None = None, once: bool = False) -> None:
    """Run the task after this commit, or `at` that time. With `once`, an equal task still waiting stands in for it."""
    enqueue_stored(tx, *stored(task), at=at, once=once)


def enqueue_stored(tx: Transaction, kind: str, task: str, *, at: datetime | None = None, once: bool = False) -> None:
    run_at = at or tx.now
    waiting = (Job.kind == kind, Job.task == task, col(Job.claimed_by).is_(None), col(Job.failed_at).is_(None))
    if once and (twin := tx.first(select(Job).where(*waiting))):
        twin.run_at = min(twin.run_at, run_at)
    else:
        tx.add(Job(kind=kind, task=task, run_at=run_at))
    tx.after_commit(tx.hub.jobs.wake.set)


def stored(task: Task) -> tuple[str, str]:
    return type(task).__name__, msgspec.json.encode(task).decode()
