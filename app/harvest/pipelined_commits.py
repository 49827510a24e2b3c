"""Steps of a run whose commits overlap with the work on the next."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import nullcontext, suppress
from typing import Self

from app.harvest.active_run import ActiveRun
from app.harvest.tables import Run
from app.store.scopes import OutOfScope
from app.store.transaction import Transaction

Work = Callable[[Transaction, Run], object]


class OverlappingSteps:
    """A commit mostly compresses and waits for the disk, and so leaves the interpreter free to map the next page."""

    def __init__(self, active: ActiveRun) -> None:
        self._active = active
        self._thread = ThreadPoolExecutor(1, thread_name_prefix="harvest-step")
        self._pending: Future[None] | None = None

    def take(self, work: Work) -> None:
        """Returns when `work` is done. If its commit then fails, the next call or the end of the block says so."""
        self.wait_for_commit()
        done = threading.Event()
        self._pending = self._thread.submit(self._step, [work], done)
        self._pending.add_done_callback(lambda _: done.set())
        done.wait()
        if self._pending.done():
            self.wait_for_commit()

    def wait_for_commit(self) -> None:
        """Wait until the last step is committed."""
        pending, self._pending = self._pending, None
        if pending:
            pending.result()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._thread:
            self.wait_for_commit()

    def _step(self, handed: list[Work], done: threading.Event) -> None:
        """The work comes in a list to be taken out of, so that its page is freed before the next one is mapped."""
        for beside_others in (True, False):
            with suppress(OutOfScope) if beside_others else nullcontext():
                with self._active.step(beside_others=beside_others) as (tx, run):
                    handed[0](tx, run)
                    tx.flush()
                    tx.require_in_scope()
                    handed.clear()
                    done.set()
                return
