from app.catalog import catalogs
from app.catalog.record import Record, RecordChanged
from app.fdp import ping, public_graph, series, sparql, validation
from app.fdp.documents import Documents
from app.fdp.fragments import sources
from app.metadata.sparql import maintenance
from app.store import derived
from app.store.hub import Hub
from app.store.jobs import JobKind
from app.store.transaction import Reader


def wire(hub: Hub) -> None:
    hub.jobs.register(JobKind(ping.PingIndexes, ping.ping))
    hub.events.subscribe(RecordChanged, series.follow)
    catalogs.checks(hub).append(_require_fitting_catalog)
    hub.on_start += [_read_site_shapes, ping.schedule]
    maintenance.register(hub, public_graph.SPARQL, public_graph.VERSION, sparql.index)
    derived.register(hub, derived.Derived(public_graph.FRAGMENTS, public_graph.VERSION, sources.rebuild))


def _read_site_shapes(hub: Hub) -> None:
    """Shapes that cannot be used stop the start, not somebody's first write."""
    if hub.settings.fdp_shapes:
        validation.require_usable_shapes(hub)


def _require_fitting_catalog(db: Reader, before: Record | None, catalog: Record) -> None:
    validation.require_fitting_catalog(Documents(db), before, catalog)
