"""One run, from the accounts to the last grant. Every step skips what an earlier run has done."""

from collections import Counter
from collections.abc import Callable

from app.accounts import superadmin
from app.errors import ConfigurationError, Conflict, Forbidden
from app.exchange.fairspace_import import collections, contents, people, statements
from app.exchange.fairspace_import.context import Move
from app.exchange.fairspace_import.source_metadata import Gatherer
from app.store.hub import Hub
from connectors.fairspace import Fairspace

_NO_QUERIES = (
    "The account lacks canQueryMetadata at the source. Without it, the checksums and authors of versions are unknown, "
    "and shared entities that nothing links to are not found."
)


def move_in(
    hub: Hub, source: Fairspace, progress: Callable[["Counter[str]"], None], *, match_usernames: bool = False
) -> Move:
    """Copy the users, workspaces, collections and metadata of a Fairspace installation into this hub."""
    move = _begin(hub, source, progress)
    people.copy_users(move, match_usernames=match_usernames)
    people.copy_workspaces(move)
    listed, copies = source.children(()), []
    for each in listed:
        with move.attempt(each.properties.get("iri", each.path)):
            copies.append(collections.begin(move, each))
    for copy in copies:
        contents.copy_tree(move, copy)
    # The source's IRIs start with its public URL, which need not be the one that it is reached at.
    some_iri = next(
        (each.properties["iri"] for each in listed if "iri" in each.properties), f"{source.url}/api/webdav/"
    )
    statements.write(move, Gatherer(move, copies, some_iri.rpartition("/")[0] + "/").gather())
    for copy in copies:
        contents.delete_the_deleted(move, copy)
        with move.attempt(copy.iri):
            collections.copy_access(move, copy)
    hub.audit.record("IMPORT_FAIRSPACE", move.operator, url=source.url, problems=len(move.problems))
    return move


def _begin(hub: Hub, source: Fairspace, progress: Callable[["Counter[str]"], None]) -> Move:
    with hub.read() as db:
        operator = superadmin.find(db)
    if operator is None:
        raise ConfigurationError("This hub has never been started. Run `fairhaven serve` once first.")
    if source.url == hub.url():
        raise Conflict(f"{source.url} is this hub's own address. Give this hub's settings with --config.")
    account = source.current_user()
    if not account.is_admin:
        raise Forbidden(f"{account.username} is no administrator at the source, and would see only a part of it.")
    move = Move(hub, operator, source, progress, can_query=account.can_query_metadata)
    if not move.can_query:
        move.miss(source.url, _NO_QUERIES)
    return move
