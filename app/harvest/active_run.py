"""A run while a worker has it."""

from collections.abc import Iterator
from contextlib import contextmanager

from app.catalog import side_by_side
from app.harvest.mapping import Context
from app.harvest.runs import Status
from app.harvest.tables import Run, Source
from app.harvest.unused_values import Sampler
from app.store import jobs, scopes
from app.store.hub import Hub
from app.store.secret_columns import require_readable
from app.store.transaction import Transaction
from connectors import xml
from connectors.formats.accounting import Unused
from connectors.retry import Patience

MAX_WARNINGS = 50
# Each row of these belongs to one source.
_OWN_TABLES = ("harvest_run", "harvest_failure", "harvest_seen", "harvest_set_aside")


class Superseded(Exception):
    """The run was cancelled, or another worker has taken it over."""


class ActiveRun(Context):
    def __init__(self, hub: Hub, source: Source, run: Run) -> None:
        super().__init__(hub, source)
        # As it was at the last step.
        self.run = run
        self._sampler = Sampler(self.options)
        require_readable(source.authorization, "The source's login")
        self.credentials = {"Authorization": source.authorization} if source.authorization else None
        self.patience = Patience(
            attempts=hub.settings.harvest_attempts,
            first_wait=hub.settings.job_retry_scale,
            longest_wait=hub.settings.harvest_longest_wait_seconds,
            pause=self._pause,
        )
        self._warnings: list[str] = []

    @contextmanager
    def step(self, *, beside_others: bool = False) -> Iterator[tuple[Transaction, Run]]:
        """A transaction in which records, counts and position move together.

        One `beside_others` locks only the source's catalog, and may raise `OutOfScope`.
        """
        self._pause(0)
        scope = scopes.catalog(self.source.id, (*side_by_side.TABLES, *_OWN_TABLES))
        with self.hub.write(None, scope) if beside_others else self.hub.write(None) as tx:
            run = self._ours(tx.get(Run, self.run.id))
            yield tx, run
            if self._warnings:
                run.warnings = "\n".join([*dict.fromkeys(run.warnings.splitlines() + self._warnings)][:MAX_WARNINGS])
        self.run, self._warnings = run, []

    def examine(self, document: str) -> list[list[Unused]]:
        return self._sampler.examine(document)

    def warn(self, *warnings: str) -> None:
        """They are stored with the step that is open, or else the next."""
        self._warnings += [" ".join(xml.clean(each).split())[:500] for each in warnings]

    def _ours(self, run: Run | None) -> Run:
        if run is None or run.status != Status.RUNNING or run.turn != self.run.turn:
            raise Superseded
        return run

    def _pause(self, seconds: float) -> None:
        if self.hub.stopping.wait(seconds):
            raise jobs.Later()
        if seconds:
            with self.hub.read() as db:
                self._ours(db.get(Run, self.run.id))
