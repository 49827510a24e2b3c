"""Erasing a person. What they made stays, under a neutral name."""

import secrets
from collections.abc import Iterator
from datetime import datetime
from typing import Any, NamedTuple

import msgspec
from sqlalchemy import delete, false, func, or_, select, update
from sqlmodel import SQLModel

from app.accounts import throttle, users
from app.accounts.tables import Account, AccountLink
from app.accounts.user import User, UserChanged, require_admin
from app.catalog import records, urls
from app.catalog.record import Origin, Record
from app.errors import DomainError
from app.metadata.tables import entities, past_statements, statements
from app.metadata.terms import USER
from app.preservation.tables import Outgoing, Received, Request, Step
from app.preservation.vault.tables import VaultObject
from app.privacy import out_of_reach, traces, user_columns
from app.publishing import author_profile
from app.publishing.tables import AccessRequest, Notice, Status
from app.repository import workspaces
from app.repository.events import CollectionChanged
from app.repository.tables import Grant, Membership, Workspace
from app.store import jobs
from app.store.columns import new_id, table_of
from app.store.hub import Hub
from app.store.tables import Job
from app.store.transaction import Reader, Transaction
from connectors.dataset import Agent

NEUTRAL_NAME = "Former user"
# The tables whose rows are of use to nobody else, with the column that says whose they are.
_PRIVATE = {
    **dict.fromkeys(("api_token", "browser_sign_in", "account_link", "notice", "upload", "write_lock"), "user_id"),
    **dict.fromkeys(("record_member", "reviewer"), "user_id"),
    **dict.fromkeys(("share_link", "preview_link"), "created_by"),
    "extra_item": "owner_id",
}
# The fields of audit records that hold usernames.
_USERNAMES = ("affected_user", "reviewers", "depositor", "principal")


class ErasePerson(jobs.Task, frozen=True):
    """Who they were, for as long as it takes to find that in the logs."""

    old_id: str
    new_id: str
    username: str
    neutral_username: str
    email: str | None


class WipeRemnants(jobs.Task, frozen=True): ...


class Erased(NamedTuple):
    user: User
    # Sentences on where the person can still be found.
    remains: list[str]
    logs_forget_at: datetime


def erase(hub: Hub, user: User, user_id: str) -> Erased:
    """Erase an account, as an administrator. Pages, history and the audit log are neutral when this returns."""
    require_admin(user)
    with hub.write(user) as tx:
        account = users.account_of(tx, user_id)
        if account.is_superadmin or account.id == user.id:
            raise DomainError("Neither the superadmin nor your own account can be erased.")
        was, remains = User.of(account), _remains(tx, account)
        _remove_belongings(tx, was)
        _rename_mentions(tx, user, was)
        neutral = _neutralised(tx, account)
        task = ErasePerson(was.id, neutral.id, was.username, neutral.username, was.email)
        jobs.enqueue(tx, task)
        tx.emit(UserChanged(neutral.id))
        tx.audit("USER_ERASE", affected_user=neutral.username)
    _redact_audit_log(hub, task)
    return Erased(neutral, remains, traces.log_forgets_at(hub, tx.now))


def finish(hub: Hub, task: ErasePerson) -> None:
    """Redact the logs, again for the audit log: a request that was under way may have added to it."""
    _redact_audit_log(hub, task)
    traces.redact_journal(hub, _redaction(hub, task))
    with hub.write(None) as tx:
        # A job of its own, so that this one's row is gone by then.
        jobs.enqueue(tx, WipeRemnants(), once=True)


def wipe_remnants(hub: Hub, _: WipeRemnants) -> None:
    with hub.read() as db:
        if db.scalar(select(func.count()).where(table_of(Job).c.kind == ErasePerson.__name__)):
            raise jobs.Later(1)
    traces.wipe_remnants(hub)


def _remove_belongings(tx: Transaction, person: User) -> None:
    memberships, grants, asked, links = (
        table_of(Membership),
        table_of(Grant),
        table_of(AccessRequest),
        table_of(AccountLink),
    )
    for workspace_id in tx.execute(select(memberships.c.workspace_id).where(memberships.c.user_id == person.id)).all():
        workspace = tx.get(Workspace, workspace_id[0])
        assert workspace
        workspaces.put_member(tx, workspace, person.id, None)
    revoked = delete(grants).where(grants.c.principal_id == person.id).returning(grants.c.collection_id)
    for collection_id in tx.execute(revoked).scalars().all():
        tx.emit(CollectionChanged(collection_id))
    for name, column in _PRIVATE.items():
        tx.execute(delete(table := SQLModel.metadata.tables[name]).where(table.c[column] == person.id))
    tx.execute(delete(links).where(func.lower(links.c.email) == (person.email or "").lower()))
    for login in filter(None, (person.username, person.email)):
        throttle.forgive(tx, login)
    theirs = update(asked).where(asked.c.user_id == person.id)
    tx.execute(theirs.values(purpose=""))
    is_open = asked.c.status.in_([Status.PENDING.value, Status.ACCEPTED.value])
    tx.execute(theirs.where(is_open).values(status=Status.CANCELLED.value, decided_at=tx.now))
    for table in (statements, past_statements):
        tx.execute(
            delete(table).where(table.c.subject.in_(select(entities.c.id).where(entities.c.term == USER + person.id)))
        )


def _rename_mentions(tx: Transaction, admin: User, person: User) -> None:
    """Change the texts that the hub itself wrote the name into."""
    notices, steps, places = (table_of(Notice), table_of(Step), table_of(Workspace))
    renamed = {name: func.replace(notices.c[name], person.name, NEUTRAL_NAME) for name in ("subject", "text")}
    tx.execute(update(notices).where(notices.c.caused_by == person.id).values(renamed))
    signed = steps.c.note.startswith(f"{person.name} ", autoescape=True)
    tx.execute(update(steps).where(signed).values(note=func.replace(steps.c.note, person.name, NEUTRAL_NAME)))
    _rename_actor(tx, person)
    for row in tx.execute(select(places).where(places.c.created_by == person.id)).all():
        is_named_so = row.code == person.username or row.code.rpartition("-")[0] == person.username
        if (workspace := tx.get(Workspace, row.id)) and (is_named_so or row.title == person.name):
            code = f"former-{secrets.token_hex(4)}" if is_named_so else None
            workspaces.change(tx, admin, workspace, code=code, title=NEUTRAL_NAME if row.title == person.name else None)


def _rename_actor(tx: Transaction, person: User) -> None:
    """An Offer names who asked for it, and so does each notification that quotes the Offer."""
    iri = users.iri(tx.hub, person.id)

    def neutral(node: Any) -> Any:
        if isinstance(node, list):
            return list(map(neutral, node))
        if not isinstance(node, dict):
            return node
        if node.get("id") == iri:
            return node | {"id": tx.hub.url("/"), "name": NEUTRAL_NAME}
        return {name: neutral(value) for name, value in node.items()}

    requests = table_of(Request)
    if tx.scalar(select(requests.c.id).where(requests.c.requested_by == person.id).limit(1)) is None:
        return
    for column in (requests.c.offer, table_of(Outgoing).c.content, table_of(Received).c.content):
        [key], is_text = column.table.primary_key, column is requests.c.offer
        found: Any = tx.execute(select(key, column).execution_options(yield_per=500))
        for value, document in [row for row in found if (iri if is_text else iri.encode()) in row[1]]:
            new = msgspec.json.encode(neutral(msgspec.json.decode(document)))
            tx.execute(update(column.table).where(key == value).values({column: new.decode() if is_text else new}))


def _neutralised(tx: Transaction, account: Account) -> User:
    """Put an account that says nothing in its place. A provider's id may say who it is, so that gets a new one."""
    blank = Account(
        id=new_id() if account.issuer else account.id,
        username=f"former-{secrets.token_hex(4)}",
        name=NEUTRAL_NAME,
        disabled=True,
        is_guest=account.is_guest,
        sign_in_epoch=account.sign_in_epoch + 1,
        created_at=account.created_at,
        erased_at=tx.now,
    )
    if blank.id == account.id:
        account.sqlmodel_update({name: getattr(blank, name) for name in Account.model_fields})
        return User.of(account)
    tx.add(blank)
    for column in user_columns.every():
        tx.execute(update(column.table).where(column == account.id).values({column: blank.id}))
    tx.execute(update(entities).where(entities.c.term == USER + account.id).values(term=USER + blank.id))
    tx.delete(account)
    return User.of(blank)


def _citing(db: Reader, account: Account) -> Iterator[Record]:
    """The hub's own records that name the person, by either of their names, their ORCID iD or their address."""
    profile, email = author_profile.of(db, User.of(account)), (account.email or "").lower()
    names = [words for each in (account.name, profile.name) if (words := (each or "").replace(",", " ").split())]
    clues = filter(None, (*(max(words, key=len) for words in names), profile.orcid, email))
    mentions = or_(false(), *(records.table.c.description.icontains(each, autoescape=True) for each in clues))

    def is_them(agent: Agent) -> bool:
        cited = set((agent.name or "").casefold().replace(",", " ").split())
        by_name = any(cited.issuperset(map(str.casefold, words)) for words in names)
        return by_name or bool({agent.orcid, (agent.email or "").lower()} & ({profile.orcid, email} - {None, ""}))

    own = records.RECORDS.where(mentions, records.LIVE, records.table.c.origin != Origin.HARVESTED.value)
    for record in records.fetch(db, own):
        if any(map(is_them, (*record.dataset.creators, *record.dataset.contributors, *record.dataset.contacts))):
            yield record


def _remains(db: Reader, account: Account) -> list[str]:
    cited, vault = (urls.iri_of(db.hub, each) for each in _citing(db, account)), table_of(VaultObject)
    found = [f"The description of {each} names them. Its owners can change that." for each in cited]
    if count := db.scalar(select(func.count()).where(vault.c.depositor_id == account.id)):
        found.append(
            f"The vault's inventories name them as depositor of {count:,} objects, unless those are taken down."
        )
    asked = table_of(Request)
    offered = select(asked.c.record_id).where(asked.c.requested_by == account.id).distinct()
    if count := db.scalar(select(func.count()).select_from(offered.subquery())):
        found.append(
            f"Datasets that they asked to archive: {count:,}. Each archived bag keeps that request, with their name, "
            "in metadata/sources/offer.jsonld, unless it is taken down."
        )
    found.append("Files, metadata and messages that people wrote are not searched for the name.")
    return [*found, *out_of_reach.of_the_hub(db)]


def _redact_audit_log(hub: Hub, task: ErasePerson) -> None:
    traces.redact_audit_log(hub, _redaction(hub, task), [task.old_id, task.username, *filter(None, [task.email])])


def _redaction(hub: Hub, task: ErasePerson) -> traces.Redaction:
    ids = {task.old_id: task.new_id, USER + task.old_id: USER + task.new_id}
    ids[users.iri(hub, task.old_id)] = users.iri(hub, task.new_id)

    def neutral(name: str, value: Any) -> Any:
        if isinstance(value, list):
            return [neutral(name, each) for each in value]
        if not isinstance(value, str):
            return value
        if name == "email" and value.lower() == (task.email or "").lower():
            return task.neutral_username
        if name in _USERNAMES:
            value = ", ".join(task.neutral_username if each == task.username else each for each in value.split(", "))
        # A provider's id may be as short as a version number, so it counts only where an id belongs.
        is_bare = value == task.old_id and name not in (*_USERNAMES, "user_id")
        return value if is_bare else ids.get(value, value)

    def redaction(fields: dict[str, Any]) -> dict[str, Any]:
        if fields.get("user_id") == task.old_id and "user_name" in fields:
            fields = {name: value for name, value in fields.items() if name != "user_email"} | {
                "user_name": NEUTRAL_NAME
            }
        if fields.get("user_id") in (task.old_id, task.new_id) and fields.get("event", "").startswith("EXTRA_STORAGE_"):
            fields = fields | {"path": "/"}
        return {name: neutral(name, value) for name, value in fields.items()}

    return redaction
