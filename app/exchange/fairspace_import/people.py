"""Users, workspaces and their members."""

from urllib.parse import quote

from app.accounts import users
from app.accounts.tables import Account
from app.errors import Conflict
from app.exchange.fairspace_import.context import Move
from app.exchange.fairspace_import.tables import MovedThing
from app.repository import workspaces
from app.repository.rule import Role
from app.repository.tables import Workspace
from app.store.transaction import Transaction
from connectors import fairspace
from connectors.fairspace import Person

_ROLES = {role.value: role for role in Role}


def copy_users(move: Move, *, match_usernames: bool) -> None:
    for person in move.source.users():
        with move.attempt(person.iri):
            with move.hub.write(move.operator) as tx:
                user_id = _account_for(move, tx, person, match_usernames)
            move.users[person.iri] = user_id
            move.count("users")


def copy_workspaces(move: Move) -> None:
    for each in move.source.workspaces():
        with move.attempt(each.iri):
            members = {}
            for iri, role in move.source.members(each.iri).items():
                if iri in move.users and role in _ROLES:
                    members[move.users[iri]] = _ROLES[role]
                elif role != "None":
                    move.miss(each.iri, f"Its {role.lower()} {iri} has no account here.")
            with move.hub.write(move.operator) as tx:
                workspace_id = _workspace_for(move, tx, each, members)
            move.workspaces[each.iri] = workspace_id
            move.count("workspaces")


def _account_for(move: Move, tx: Transaction, person: Person, match_usernames: bool) -> str:
    if known := tx.get(MovedThing, person.iri):
        return known.target_id
    # The id that a sign-in through the same provider would give.
    user_id, username = quote(person.id, safe="@:"), person.username or person.id
    if not users.find(tx, user_id):
        if namesake := users.by_username(tx, username):
            if not (match_usernames or namesake.is_superadmin):
                raise Conflict(
                    f"The username {username} is taken here. If it is the same person, add --match-usernames."
                )
            user_id = namesake.id
            move.notes.append(f"The source's user {username} is taken to be the user of that name here.")
        else:
            _register(move, tx, person, user_id, username)
    return tx.add(MovedThing(source_iri=person.iri, target_id=user_id)).target_id


def _register(move: Move, tx: Transaction, person: Person, user_id: str, username: str) -> None:
    account = Account(id=user_id, username=username, name=person.name or username, created_at=tx.now)
    account.email, account.disabled, account.issuer = person.email, person.disabled, tx.hub.settings.oidc_issuer
    users.register(tx, account)
    roles = {key: getattr(person, columns[0]) for key, columns in users.ROLES.items() if key != "isSteward"}
    users.set_roles(tx, move.operator, user_id, roles)
    if not account.issuer:
        move.count("accounts without a password")


def _workspace_for(move: Move, tx: Transaction, source: fairspace.Workspace, members: dict[str, Role]) -> str:
    known = tx.get(MovedThing, source.iri)
    if known and (workspace := tx.get(Workspace, known.target_id)):
        if workspaces.members(tx, move.operator, workspace) != members:
            move.miss(source.iri, "Its members differ from the source's by now, and were left as they are.")
        return known.target_id
    workspace = workspaces.create(tx, move.operator, source.code or source.name or "", source.title)
    for user_id, role in ({move.operator.id: None} | members).items():
        workspaces.set_role(tx, move.operator, workspace, user_id, role)
    tx.session.merge(MovedThing(source_iri=source.iri, target_id=workspace.id))
    return workspace.id
