"""The job that carries out a run."""

from contextlib import suppress

from app.harvest import runs
from app.harvest.active_run import ActiveRun, Superseded
from app.harvest.runs import Harvest, Mode, Status
from app.harvest.source_fields import Protocol
from app.harvest.tables import Run, Source
from app.store.hub import Hub
from app.store.transaction import Transaction
from connectors import xml
from connectors.errors import ConnectorError


def carry_out(hub: Hub, task: Harvest) -> None:
    """Carry out a queued run, or go on with an interrupted one, and record how it ended."""
    active = _take_up(hub, task.run_id)
    if active is None:
        return
    with suppress(Superseded):
        try:
            _work(active)
        except ConnectorError as error:
            with active.step() as (tx, run):
                runs.end(tx, run, Status.FAILED, xml.clean(str(error)))
        else:
            with active.step() as (tx, run):
                lost = f"Records lost: {run.failed}. The run's failures say which and why." if run.failed else None
                message = " ".join(filter(None, (lost, run.message)))
                runs.end(tx, run, Status.PARTIAL if message else Status.SUCCEEDED, message or None)


def give_up(tx: Transaction, task: Harvest, reason: str) -> None:
    if (run := tx.get(Run, task.run_id)) and run.status in runs.ACTIVE:
        runs.end(tx, run, Status.FAILED, reason)


def _take_up(hub: Hub, run_id: str) -> ActiveRun | None:
    with hub.write(None) as tx:
        run = tx.get(Run, run_id)
        if run is None or run.status not in runs.ACTIVE or not (source := tx.get(Source, run.source_id)):
            return None
        run.status, run.started_at, run.turn = Status.RUNNING.value, run.started_at or tx.now, run.turn + 1
    return ActiveRun(hub, source, run)


def _work(active: ActiveRun) -> None:
    # Imported late: Sickle and rdflib would slow every start down.
    if active.run.mode == Mode.REMAP:
        from app.harvest import remap_run

        remap_run.remap(active)
    elif active.source.protocol == Protocol.FDP:
        from app.harvest import fdp_run

        fdp_run.harvest(active)
    else:
        from app.harvest import oai_run

        oai_run.harvest(active)
