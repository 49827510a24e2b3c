from app.accounts import users
from app.fdp.index import entries
from app.fdp.index.tables import IndexEntry
from app.harvest import runs, sources
from app.harvest.source_fields import Protocol, SourceFields
from app.harvest.tables import Source
from app.store.hub import Hub
from app.store.transaction import Transaction


def wire(hub: Hub) -> None:
    hub.events.subscribe(entries.PermitChanged, _follow_permit)


def _follow_permit(tx: Transaction, changed: entries.PermitChanged) -> None:
    """Only a source that the index made is ever removed by it."""
    entry, user = tx.get(IndexEntry, changed.entry_id), users.find(tx, changed.user_id)
    assert entry and user
    own = tx.get(Source, entry.source_id) if entry.source_id else None
    if own and not changed.accepted:
        sources.delete(tx, user, own.id)
    if not own or not changed.accepted:
        entry.source_id = None
    others = sources.listed(tx, user)
    if own or not changed.accepted or any(each.url.rstrip("/") == entry.client_url for each in others):
        return
    about = entries.about(entry)
    title = " ".join((about.metadata.get("title", "") if about else "").split())[:200]
    is_free = title and all(each.name.lower() != title.lower() for each in others)
    name = title if is_free else f"{title} ({entry.client_url})" if title else entry.client_url
    source = sources.create(tx, user, SourceFields(name, Protocol.FDP, entry.client_url, schedule="daily"))
    entry.source_id = source.id
    runs.queue(tx, source, runs.Mode.FULL)
