"""What the identity provider's claims mean here: who may sign in, and which roles and workspaces their groups give."""

import logging
from collections.abc import Iterable, Mapping
from fnmatch import fnmatchcase
from urllib.parse import urlsplit

import msgspec

from app.accounts import users
from app.accounts.tables import Account
from app.errors import Unauthenticated
from app.settings import Settings
from app.store.events import Event
from app.store.transaction import Transaction
from connectors import claims as provider_claims
from connectors.openid import Claims

# Anyone in the world can have an account at these.
_PUBLIC_PROVIDERS = ("orcid.org", "sandbox.orcid.org", "accounts.google.com")
_TOO_MANY = "The provider left your groups out, because there are too many. It must send only those for this hub."

log = logging.getLogger(__name__)


class Granted(msgspec.Struct, omit_defaults=True):
    """What an account has from its groups, as opposed to from a person. It is stored as JSON."""

    # By claim, those of its groups that a mapping names.
    groups: dict[str, list[str]] = {}
    role_columns: list[str] = []
    # The role in each workspace, by its code.
    workspaces: dict[str, str] = {}


class MappedWorkspacesChanged(Event, frozen=True):
    user_id: str
    before: dict[str, str]
    after: dict[str, str]


def has_rule(settings: Settings) -> bool:
    return bool(settings.oidc_allowed_groups or settings.oidc_allowed_domains)


def are_needed(settings: Settings) -> bool:
    """Say whether anything depends on claims beyond a name."""
    return has_rule(settings) or bool(settings.oidc_group_mappings)


def admits_only_guests(settings: Settings) -> bool:
    """Say whether newcomers are guests, since the provider vouches for everyone and no rule picks among them."""
    return not has_rule(settings) and urlsplit(settings.oidc_issuer or "").hostname in _PUBLIC_PROVIDERS


def require_allowed(settings: Settings, claims: Claims) -> None:
    """Refuse someone who is in none of the allowed groups and has no verified address in an allowed domain."""
    if not has_rule(settings):
        return
    held = [group for some in provider_claims.groups(claims, settings.oidc_group_claims).values() for group in some]
    domain = (provider_claims.verified_email(claims) or "").rpartition("@")[2].lower()
    in_domain = domain and any(fnmatchcase(domain, each.lower()) for each in settings.oidc_allowed_domains)
    if not in_domain and not _among(held, settings.oidc_allowed_groups):
        cause = _TOO_MANY if provider_claims.has_group_overage(claims) else "Ask an administrator."
        raise Unauthenticated(f"Your account at the identity provider has no access to this hub. {cause}")


def vouch_for(settings: Settings, claims: Claims) -> bool:
    """Say whether allowed claims show more than an account at the provider, so that their holder is no guest."""
    return has_rule(settings) or bool(_mapped_groups(settings, Granted(), claims, complete=True))


def are_current(settings: Settings, account: Account, claims: Claims, *, complete: bool = False) -> bool:
    """Say whether the claims give the account what its groups have given it before."""
    before = _granted(account)
    groups = _mapped_groups(settings, before, claims, complete)
    columns = _role_columns(settings, groups)
    has_roles = all(getattr(account, each) for each in columns) and set(before.role_columns) <= columns
    return has_roles and (groups, _workspaces(settings, groups)) == (before.groups, before.workspaces)


def apply(tx: Transaction, account: Account, claims: Claims, *, complete: bool) -> None:
    """Give what the groups give, and take away what they gave before and no longer do.

    The claims of a sign-in are `complete`. A bearer token often says less, so only the claims that it has count.
    """
    settings, before = tx.hub.settings, _granted(account)
    groups = _mapped_groups(settings, before, claims, complete)
    wanted = _role_columns(settings, groups)
    by_hand = {column for column, *_ in users.ROLES.values() if getattr(account, column)} - set(before.role_columns)
    by_hand |= {implied for role, *others in users.ROLES.values() if role in by_hand for implied in others}
    for column, *_ in users.ROLES.values():
        setattr(account, column, column in wanted | by_hand)
    after = Granted(groups, sorted(wanted - by_hand), _workspaces(settings, groups))
    account.from_provider = msgspec.json.encode(after).decode() if after != Granted() else None
    if before.workspaces or after.workspaces:
        tx.emit(MappedWorkspacesChanged(account.id, before.workspaces, after.workspaces))
    if after != before:
        if provider_claims.has_group_overage(claims):
            log.warning("The identity provider left out the groups of %s, because there are too many.", account.id)
        given = {"roles": ", ".join(after.role_columns), "workspaces": ", ".join(after.workspaces)}
        tx.audit("USER_GROUPS_APPLY", affected_user=account.username, **given)


def _granted(account: Account) -> Granted:
    return msgspec.json.decode(account.from_provider or "{}", type=Granted)


def _mapped_groups(settings: Settings, before: Granted, claims: Claims, complete: bool) -> dict[str, list[str]]:
    stated = ({} if complete else before.groups) | provider_claims.groups(claims, settings.oidc_group_claims)
    mapped = [each.group for each in settings.oidc_group_mappings]
    return {claim: found for claim, held in stated.items() if (found := _among(held, mapped))}


def _role_columns(settings: Settings, groups: Mapping[str, list[str]]) -> set[str]:
    held = {group for some in groups.values() for group in some}
    roles = (role for each in settings.oidc_group_mappings if each.group in held for role in each.roles)
    return {column for role in roles for column in users.ROLES[role]}


def _workspaces(settings: Settings, groups: Mapping[str, list[str]]) -> dict[str, str]:
    held = {group for some in groups.values() for group in some}
    managers_last = sorted(settings.oidc_group_mappings, key=lambda each: each.workspace_role == "Manager")
    return {each.workspace: each.workspace_role for each in managers_last if each.workspace and each.group in held}


def _among(held: Iterable[str], named: Iterable[str]) -> list[str]:
    """Those of the `named` groups that are held."""
    spellings = {spelling for group in held for spelling in provider_claims.spellings(group)}
    return sorted({each for each in named if each in spellings})
