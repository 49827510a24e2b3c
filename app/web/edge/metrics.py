"""The hub's figures for Prometheus. Any process gives those of all, and nothing is worked out between scrapes."""

import shutil
from collections.abc import Iterator
from itertools import accumulate

from prometheus_client import CollectorRegistry, ProcessCollector, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily, Metric
from sqlalchemy import case, func, select

from app.errors import Unavailable
from app.operations import backup_runs
from app.store import paused_jobs
from app.store.columns import table_of
from app.store.hub import Hub
from app.store.tables import Job, JournalEntry
from app.store.transaction import Reader
from app.web.edge.tally import BUCKET_SECONDS, STATUSES, Tally
from connectors import __version__

_jobs, _journal = table_of(Job), table_of(JournalEntry)


def exposition(hub: Hub) -> bytes:
    """Give the hub's figures in Prometheus's text format."""
    registry = CollectorRegistry()
    registry.register(_Figures(hub))
    return generate_latest(registry)


class _Figures:
    def __init__(self, hub: Hub) -> None:
        self._hub = hub

    def collect(self) -> Iterator[Metric]:
        build = GaugeMetricFamily("fairhaven_build_info", "The running release.", labels=["version"])
        build.add_metric([__version__], 1)
        yield build
        if tally := self._hub.parts.get(Tally):
            yield from _requests(tally)
            yield from _processes(tally)
        yield from _stores(self._hub)


def _requests(tally: Tally) -> Iterator[Metric]:
    # Dashboards know the area of the site by the label `door`.
    answered = CounterMetricFamily("fairhaven_requests", "Requests that have ended.", labels=["door", "status"])
    took = HistogramMetricFamily("fairhaven_request_seconds", "How long requests took.", labels=["door"])
    bounds = [*map(str, BUCKET_SECONDS), "+Inf"]
    for totals in tally.areas():
        for status, number in zip(STATUSES, totals.by_status, strict=True):
            answered.add_metric([totals.area, status], number)
        took.add_metric([totals.area], list(zip(bounds, accumulate(totals.by_bucket), strict=True)), totals.seconds)
    yield from (answered, took)
    yield GaugeMetricFamily("fairhaven_requests_open", "Requests being answered.", tally.open_requests())
    yield CounterMetricFamily("fairhaven_requests_throttled", "Refusals by the rate limit.", tally.throttled())


def _processes(tally: Tally) -> Iterator[Metric]:
    """`process_*` as every exporter names them, with a `process` label. Only where there is a /proc."""
    processes = tally.processes()
    yield GaugeMetricFamily("fairhaven_processes", "Server processes that are running.", len(processes))
    families: dict[str, Metric] = {}
    for number, process in enumerate(processes):
        for found in ProcessCollector(pid=process.__int__, registry=None).collect():
            family = families.setdefault(found.name, Metric(found.name, found.documentation, found.type))
            family.samples += [each._replace(labels={"process": str(number)}) for each in found.samples]
    yield from families.values()


def _stores(hub: Hub) -> Iterator[Metric]:
    """An outage is a figure too, so it does not fail the scrape."""
    up = GaugeMetricFamily("fairhaven_store_up", "Whether a store answers.", labels=["store"])
    try:
        with hub.read() as db:
            queue = [*_queue(hub, db), *_backup(db)]
    except Unavailable:
        queue = []
    up.add_metric(["database"], bool(queue))
    up.add_metric(["blobs"], _blobs_answer(hub))
    yield from (up, *queue)
    free = shutil.disk_usage(hub.settings.data).free
    yield GaugeMetricFamily("fairhaven_disk_free_bytes", "Free space on the data folder's disk.", free)


def _queue(hub: Hub, db: Reader) -> Iterator[Metric]:
    state = case(
        (_jobs.c.failed_at.is_not(None), "failed"),
        (paused_jobs.is_held(db), "held"),
        (_jobs.c.run_at <= db.now, "due"),
        (_jobs.c.claimed_by.is_not(None), "running"),
        else_="later",
    )
    listed = select(_jobs.c.kind, state.label("state")).subquery()
    counts = {(kind, name): 0 for kind in hub.jobs.by_name for name in ("due", "running", "later", "held", "failed")}
    grouped = select(listed.c.kind, listed.c.state, func.count().label("number")).group_by(*listed.c)
    counts |= {(row["kind"], row["state"]): row["number"] for row in db.execute(grouped).mappings()}
    jobs = GaugeMetricFamily("fairhaven_jobs", "Background jobs of the whole hub.", labels=["kind", "state"])
    for labels, number in counts.items():
        jobs.add_metric(labels, number)
    yield jobs
    oldest = db.scalar(select(func.min(_jobs.c.run_at)).where(_jobs.c.failed_at.is_(None), ~paused_jobs.is_held(db)))
    delay = max((db.now - oldest).total_seconds(), 0) if oldest else 0
    yield GaugeMetricFamily("fairhaven_job_delay_seconds", "How long the oldest due job has waited.", delay)
    changes = db.scalar(select(func.max(_journal.c.sequence))) or 0
    yield CounterMetricFamily("fairhaven_changes", "Commits in the whole hub's journal.", changes)


def _backup(db: Reader) -> Iterator[Metric]:
    """Each figure is absent until there has been a backup that it can tell of."""
    status = backup_runs.status(db)
    if status.good_as_of:
        age = (db.now - status.good_as_of).total_seconds()
        yield GaugeMetricFamily("fairhaven_backup_age_seconds", "The age of the last good backup.", age)
    if status.ended_at:
        yield GaugeMetricFamily("fairhaven_backup_succeeded", "Whether the last backup went well.", not status.error)


def _blobs_answer(hub: Hub) -> bool:
    try:
        hub.blobs.backend.stat("0" * 64)
    except (Unavailable, OSError):
        return False
    return True
