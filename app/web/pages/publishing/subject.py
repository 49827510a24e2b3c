"""What the form is about: a collection, and its publication if it has one."""

from dataclasses import dataclass
from urllib.parse import quote

from app.accounts.user import User
from app.catalog import browsing, catalogs, permissions, records
from app.catalog.record import Layer, Record, State
from app.errors import Conflict
from app.publishing import lifecycle, publications, sync
from app.publishing.fields import Fields
from app.publishing.permissions import require_publisher
from app.repository import lookup, tree
from app.repository.rule import Mode, Status
from app.repository.tables import Workspace
from app.store.transaction import Reader, Transaction
from app.web.pages.posted import Form
from app.web.pages.publishing import description
from connectors.formats.values.terms import as_words

_CATALOGS_OFFERED = 200


@dataclass(frozen=True)
class Subject:
    collection_id: int
    name: str
    workspace_id: str
    workspace_title: str
    data_is_published: bool
    record: Record | None
    stored: Fields
    inherited: Fields
    is_writable: bool

    @property
    def route(self) -> str:
        if self.record:
            return f"/publications/{self.record.id}/edit"
        return f"/publications/new?collection={quote(self.name, safe='')}"

    @property
    def is_published(self) -> bool:
        return self.record is not None and self.record.state == State.PUBLISHED


def of_collection(db: Reader, user: User, name: str) -> Subject:
    return _subject(db, user, lookup.locate(db, user, name).entry.collection_id, None)


def of_publication(db: Reader, user: User, publication_id: str) -> Subject:
    record = publications.find(db, user, publication_id)
    return _subject(db, user, record.collection_id, record)


def first_form(db: Reader, subject: Subject, own: Fields | None = None) -> Form:
    """Show what is stored, or `own` in its place."""
    own = own or subject.stored
    was_public = subject.record is not None and subject.record.published_at is not None
    closed = own.restricted or (was_public and not subject.data_is_published)
    form = description.as_form(sync.filled_in(db, subject.collection_id, own), closed=closed)
    form.values["catalog"] = [subject.record.parent_id or ""] if subject.record else []
    form.values["seen"] = [publications.edition(db, subject.record)] if subject.record else []
    return form


def require_unchanged(db: Reader, user: User, subject: Subject, own: Fields, form: Form) -> None:
    """Refuses once: the form comes back with all that was typed, and may then be sent again."""
    if not (subject.record and form.text("seen")):
        return
    record = publications.find(db, user, subject.record.id)
    if form.text("seen") == publications.edition(db, record):
        return
    form.values["seen"] = [publications.edition(db, record)]
    stored = sync.own_fields(db, record)
    # As the form would send it, so that its defaults do not count as differences.
    as_sent = description.as_form(sync.filled_in(db, subject.collection_id, stored), closed=stored.restricted)
    theirs, ours = map(description.as_changes, (description.read(as_sent, stored, subject.inherited), own))
    differing = [as_words(name).lower() for name in ours if ours[name] != theirs[name]]
    differing += ["catalog"] if form.text("catalog") not in ("", record.parent_id) else []
    if differing:
        raise Conflict(
            "Someone else changed this publication while you were editing, so nothing was saved. "
            f"Yours differs from theirs in: {', '.join(differing)}. "
            "Open it in another tab to compare. If you go on, yours replaces theirs."
        )


def catalog_options(db: Reader, user: User, subject: Subject) -> dict[str, str]:
    present = subject.record and records.parent(db, subject.record)
    offered = browsing.children(db, user, records.root(db), Layer.CATALOG, limit=_CATALOGS_OFFERED)
    others = {
        each.id: each.dataset.title or "Untitled"
        for each in offered
        if (present or each.workspace_id != subject.workspace_id) and permissions.can_add_to(db, user, each)
    }
    if present and present.state != State.WITHDRAWN:
        return {present.id: present.dataset.title or "Untitled"} | others
    return {"": f"{subject.workspace_title} (the workspace's own)"} | others


def chosen_catalog(db: Reader, user: User, subject: Subject, catalog_id: str) -> Record | None:
    """The present catalog needs no permission, and may be one that this manager cannot see."""
    present = subject.record and records.parent(db, subject.record)
    if present and present.state != State.WITHDRAWN and catalog_id in ("", present.id):
        return present
    return catalogs.chosen(db, user, catalog_id)


def save(tx: Transaction, user: User, subject: Subject, own: Fields, form: Form, *, publish: bool) -> Record:
    """Without `publish` the state stays, so a form that was open meanwhile cannot take a record down."""
    require_unchanged(tx, user, subject, own, form)
    catalog = chosen_catalog(tx, user, subject, form.text("catalog"))
    if subject.record is None:
        start = lifecycle.submit_new if publish else lifecycle.draft
        return start(tx, user, subject.collection_id, own, catalog=catalog)
    record, changes = publications.find(tx, user, subject.record.id), description.as_changes(own)
    if publish:
        return lifecycle.submit(tx, user, record, changes, catalog=catalog)
    return lifecycle.edit(tx, user, record, changes, catalog=catalog)


def _subject(db: Reader, user: User, collection_id: int | None, record: Record | None) -> Subject:
    collection = require_publisher(db, user, collection_id)
    entry, workspace = tree.get(db, collection.id), db.get(Workspace, collection.workspace_id)
    assert entry and workspace
    return Subject(
        collection.id,
        entry.name,
        workspace.id,
        workspace.title or workspace.code,
        collection.access_mode == Mode.DATA_PUBLISHED,
        record,
        sync.own_fields(db, record) if record else Fields(),
        sync.filled_in(db, collection.id, Fields()),
        collection.status == Status.ACTIVE,
    )
