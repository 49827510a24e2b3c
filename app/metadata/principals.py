"""Users and workspaces as subjects. A few of their properties are columns of their own tables."""

from collections.abc import Mapping

from sqlalchemy import insert, update

from app.accounts.tables import Account
from app.accounts.user import User, UserChanged
from app.metadata import term_dictionary, terms
from app.metadata.change import Change
from app.metadata.graph import NOTHING
from app.metadata.system_triples import WORKSPACE_DESCRIPTION
from app.metadata.tables import INDEXED_LABEL_LENGTH, entities, past_statements
from app.metadata.terms import COMMENT, FS, LABEL, USER, WORKSPACE, Description, Term
from app.repository import workspaces
from app.repository.events import WorkspaceChanged
from app.repository.tables import Workspace
from app.store.transaction import Transaction

_FIELDS = {USER: (LABEL,), WORKSPACE: (LABEL, COMMENT, WORKSPACE_DESCRIPTION)}


def without_their_fields(part: Mapping[Term, Description]) -> dict[Term, Description]:
    return {
        subject: {p: v for p, v in said.items() if p not in _FIELDS[subject[0]]} if subject[0] in _FIELDS else said
        for subject, said in part.items()
    }


def save(tx: Transaction, user: User, change: Change, revision: int) -> None:
    for subject, said in change.touched.items():
        if subject[0] not in _FIELDS:
            continue
        texts = [terms.text_of(said[each][0]) if each in said else "" for each in _FIELDS[subject[0]]]
        if subject[0] == WORKSPACE and (workspace := tx.get(Workspace, subject[1:])):
            workspaces.change(tx, user, workspace, code=texts[0], title=texts[1], description=texts[2])
        elif subject[0] == USER and (account := tx.get(Account, subject[1:])) and account.name != texts[0]:
            account.name = texts[0] or account.username
            tx.emit(UserChanged(account.id))
        for part, column in ((change.added, "added_in"), (change.removed, "removed_in")):
            fields = {p: v for p, v in part.get(subject, NOTHING).items() if p in _FIELDS[subject[0]]}
            remember(tx, subject, fields, **{column: revision})


def remember(tx: Transaction, subject: Term, literals: Description, **when: int) -> None:
    """Put in the history what is not kept as a statement. `when` is `added_in` or `removed_in`."""
    for predicate, value in terms.pairs(literals):
        ids, (tag, text) = term_dictionary.enter(tx, [subject, predicate]), terms.split(value)
        row = {"subject": ids[subject], "predicate": ids[predicate], "tag": tag, "text": text}
        tx.execute(insert(past_statements), row | when)


def index_user(tx: Transaction, event: UserChanged) -> None:
    if account := tx.get(Account, event.user_id):
        _index(tx, USER + account.id, FS + "User", account.name)


def index_workspace(tx: Transaction, event: WorkspaceChanged) -> None:
    if workspace := tx.get(Workspace, event.workspace_id):
        _index(tx, WORKSPACE + workspace.id, FS + "Workspace", workspace.code)


def _index(tx: Transaction, subject: Term, kind: str, label: str) -> None:
    ids = term_dictionary.enter(tx, [subject, kind])
    values = {"type_id": ids[kind], "label": label[:INDEXED_LABEL_LENGTH]}
    tx.execute(update(entities).where(entities.c.id == ids[subject]).values(values))
