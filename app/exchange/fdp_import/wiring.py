from app.exchange.fdp_import import tables  # noqa: F401
from app.store.hub import Hub


def wire(hub: Hub) -> None:
    """Only a command uses this feature, but every process must know its table, for backups and recovery."""
