"""Catalogs that people manage, and the one that each workspace gets with its first publication."""

from collections.abc import Callable, Mapping
from typing import Any

from sqlalchemy import select

from app.accounts.user import User
from app.catalog import browsing, entered, permissions, records, saving, state_checks, urls
from app.catalog.entered import Entered, Institution, Line, Prose
from app.catalog.record import Layer, Origin, Record, State
from app.catalog.records import LIVE, RECORDS, table
from app.errors import Conflict, DomainError, NotFound, about
from app.repository.events import WorkspaceChanged, WorkspaceDeleted
from app.repository.tables import Workspace
from app.store.hub import Hub, per_hub
from app.store.transaction import Reader, Transaction
from connectors.dataset import Dataset, Subject, Text
from connectors.formats.tidy import tidy
from connectors.formats.values import identifiers

_STORED_AS = {"title": "titles", "description": "descriptions", "license": "licenses", "homepage": "landing_page"}


class CatalogFields(Entered, kw_only=True):
    title: Line | None = None
    description: Prose | None = None
    publisher: Line | Institution | None = None
    license: Line | None = None
    homepage: Line | None = None
    keywords: tuple[Line, ...] = ()


@per_hub
def checks(hub: Hub) -> list[Callable[[Reader, Record | None, Record], None]]:
    """What higher features hold a catalog to. Each is given the catalog as it was and as it is now, and may refuse."""
    return []


def find(db: Reader, visitor: User | None, id_or_iri: str) -> Record:
    return browsing.find(db, visitor, Layer.CATALOG, urls.id_in(db.hub, id_or_iri) or id_or_iri.strip())


def chosen(db: Reader, user: User, id_or_iri: str | None) -> Record | None:
    """The catalog that a request body names, if it names one."""
    try:
        return find(db, user, id_or_iri) if id_or_iri else None
    except (NotFound, permissions.Withdrawn) as error:
        raise DomainError(f"catalog: there is no catalog {id_or_iri}.") from error


def create(tx: Transaction, user: User, given: Mapping[str, Any], state: State = State.PUBLISHED) -> Record:
    root = records.root(tx)
    permissions.require_contributor(tx, user, root)
    description = _changed(Dataset(), given)
    state = state_checks.settable(state, "a catalog")
    catalog = saving.create(tx, Layer.CATALOG, root, description, origin=Origin.WRITTEN, state=state, owner_id=user.id)
    tx.audit("CATALOG_CREATE", record=catalog.id, state=state)
    return _checked(tx, None, catalog)


def change(
    tx: Transaction, user: User, catalog: Record, changes: Mapping[str, Any], state: State | None = None
) -> Record:
    """Making it a draft again hides all that it holds."""
    _require_manageable(tx, user, catalog)
    state = state_checks.settable(state or State(catalog.state), "a catalog")
    tx.audit("CATALOG_UPDATE", record=catalog.id, fields=", ".join(changes), state=state)
    return _checked(
        tx, catalog, saving.change(tx, catalog, dataset=_changed(catalog.dataset, changes), state=state.value)
    )


def delete(tx: Transaction, user: User, catalog: Record) -> None:
    _require_manageable(tx, user, catalog)
    if tx.scalar(select(table.c.id).where(table.c.parent_id == catalog.id, LIVE).limit(1)):
        raise Conflict("The catalog still holds records. Move or withdraw them first.")
    saving.remove(tx, catalog)
    tx.audit("CATALOG_DELETE", record=catalog.id)


def of_workspace(tx: Transaction, workspace_id: str) -> Record:
    """It starts as a draft, so that a workspace's name stays private until it publishes something."""
    if found := find_for_workspace(tx, workspace_id):
        return found
    title = _workspace_title(tx, workspace_id)
    return saving.create(
        tx,
        Layer.CATALOG,
        records.root(tx),
        Dataset(titles=[Text(title)]),
        origin=Origin.PUBLICATION,
        workspace_id=workspace_id,
        provenance=title,
    )


def open_for_first_dataset(tx: Transaction, catalog: Record) -> None:
    if catalog.origin == Origin.PUBLICATION and catalog.published_at is None:
        saving.change(tx, catalog, state=State.PUBLISHED.value)


def follow_workspace(tx: Transaction, event: WorkspaceChanged) -> None:
    """Until someone gives the catalog a title of its own."""
    catalog = find_for_workspace(tx, event.workspace_id)
    if catalog and catalog.dataset.title == catalog.provenance:
        description, title = catalog.dataset, _workspace_title(tx, event.workspace_id)
        description.titles = [Text(title)]
        saving.change(tx, catalog, dataset=description, provenance=title)


def leave_workspace(tx: Transaction, event: WorkspaceDeleted) -> None:
    if catalog := find_for_workspace(tx, event.workspace_id):
        saving.change(tx, catalog, workspace_id=None)


def find_for_workspace(db: Reader, workspace_id: str) -> Record | None:
    """A workspace has a catalog once it has had a publication."""
    query = RECORDS.where(table.c.workspace_id == workspace_id, LIVE)
    return next(iter(records.fetch(db, query)), None)


def _checked(db: Reader, before: Record | None, catalog: Record) -> Record:
    for check in checks(db.hub):
        check(db, before, catalog)
    return catalog


def _workspace_title(db: Reader, workspace_id: str) -> str:
    workspace = db.get(Workspace, workspace_id)
    assert workspace
    return tidy(Dataset(titles=[Text(workspace.title or ""), Text(workspace.code)])).title or "Catalog"


def _require_manageable(db: Reader, user: User, catalog: Record) -> None:
    permissions.require_editor(db, user, catalog)
    if catalog.origin == Origin.HARVESTED:
        raise Conflict("This catalog belongs to a harvest source. Change or delete the source instead.")


def _changed(description: Dataset, changes: Mapping[str, Any]) -> Dataset:
    """Only the named parts are replaced: a catalog written through the FDP may say more than these fields can."""
    given = entered.patched(CatalogFields(), changes)
    with about("ror"):
        publisher = entered.organisation("publisher", given.publisher) if given.publisher else None
    with about("license"):
        licences = entered.licences(given.license)
    with about("homepage"):
        homepage = entered.read("homepage", given.homepage, identifiers.url, "a URL")
    new = Dataset(
        titles=[Text(given.title or "")],
        descriptions=[Text(given.description or "")],
        publisher=publisher,
        licenses=licences,
        landing_page=homepage,
        keywords=[*map(Subject, given.keywords)],
    )
    for part in (_STORED_AS.get(name, name) for name in changes):
        setattr(description, part, getattr(tidy(new), part))
    if not description.title:
        raise DomainError("A catalog needs a title.", field="title")
    return description
