from app.search import disciplines, index, position, schema
from app.store import derived
from app.store.hub import Hub


def wire(hub: Hub) -> None:
    hub.on_start.append(_read_site_disciplines)
    derived.register(hub, derived.Derived(position.DERIVED_NAME, schema.VERSION, index.rebuild))


def _read_site_disciplines(hub: Hub) -> None:
    """A file that cannot be used stops the start, not somebody's first search."""
    if hub.settings.search_disciplines:
        disciplines.hierarchy(hub)
