from app.fdp import ping, public_graph, sparql, validation
from app.fdp.fragments import sources
from app.metadata.sparql import maintenance
from app.store import derived
from app.store.hub import Hub
from app.store.jobs import JobKind


def wire(hub: Hub) -> None:
    hub.jobs.register(JobKind(ping.PingIndexes, ping.ping))
    hub.on_start += [_read_site_shapes, ping.schedule]
    maintenance.register(hub, public_graph.SPARQL, public_graph.VERSION, sparql.index)
    derived.register(hub, derived.Derived(public_graph.FRAGMENTS, public_graph.VERSION, sources.rebuild))


def _read_site_shapes(hub: Hub) -> None:
    """Shapes that cannot be used stop the start, not somebody's first write."""
    if hub.settings.fdp_shapes:
        validation.require_usable_shapes(hub)
