from app.fdp import ping, sparql, validation
from app.metadata.sparql import registry
from app.store.hub import Hub
from app.store.jobs import JobKind


def wire(hub: Hub) -> None:
    hub.jobs.register(JobKind(ping.PingIndexes, ping.ping))
    hub.on_start += [_read_site_shapes, ping.schedule]
    registry.indexes(hub).append(sparql.index)


def _read_site_shapes(hub: Hub) -> None:
    """Shapes that cannot be used stop the start, not somebody's first write."""
    if hub.settings.fdp_shapes:
        validation.require_usable_shapes(hub)
