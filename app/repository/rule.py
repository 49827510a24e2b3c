"""The access rule, as one pure function. Every route's answer comes from here."""

from dataclasses import dataclass
from enum import IntEnum, StrEnum

from app.accounts.user import User


class Access(IntEnum):
    NONE = 0
    LIST = 1
    READ = 2
    WRITE = 3
    MANAGE = 4

    @property
    def label(self) -> str:
        return self.name.capitalize()


class Status(StrEnum):
    ACTIVE = "Active"
    READ_ONLY = "ReadOnly"
    ARCHIVED = "Archived"
    DELETED = "Deleted"


class Mode(StrEnum):
    RESTRICTED = "Restricted"
    METADATA_PUBLISHED = "MetadataPublished"
    DATA_PUBLISHED = "DataPublished"


class Role(StrEnum):
    MEMBER = "Member"
    MANAGER = "Manager"


# By the names that clients send. Older ones say Closed.
LEVELS = {level.label: level for level in Access}
STATUSES = {status.value: status for status in Status} | {"Closed": Status.ARCHIVED}
MODES = {mode.value: mode for mode in Mode}

_CEILING = {
    Status.ACTIVE: Access.MANAGE,
    Status.READ_ONLY: Access.READ,
    Status.ARCHIVED: Access.LIST,
    Status.DELETED: Access.LIST,
}


@dataclass(frozen=True, slots=True)
class Standing:
    """All that the rule needs to know of one collection and one user's ties to it."""

    status: Status
    mode: Mode
    own_grant: Access = Access.NONE
    # The best grant among the workspaces that the user is in.
    workspace_grant: Access = Access.NONE
    manages_owner: bool = False


@dataclass(frozen=True, slots=True)
class Rights:
    level: Access
    can_manage: bool
    can_delete: bool
    can_undelete: bool
    can_unpublish: bool
    standing: Standing

    @property
    def can_read(self) -> bool:
        return self.level >= Access.READ

    @property
    def can_write(self) -> bool:
        return self.level >= Access.WRITE


def rights_of(user: User, standing: Standing, *, show_deleted: bool = False) -> Rights:
    """Work out what a user may do in a collection from their standing in it."""
    level = _level(user, standing, show_deleted)
    deleted = standing.status is Status.DELETED
    published = standing.mode is Mode.DATA_PUBLISHED
    manages = not deleted and (Access.MANAGE in (level, standing.own_grant) or standing.manages_owner)
    return Rights(
        level,
        can_manage=manages,
        can_delete=not published and (user.is_admin if deleted else manages),
        can_undelete=user.is_admin and deleted,
        can_unpublish=user.is_admin and published,
        standing=standing,
    )


def _level(user: User, standing: Standing, show_deleted: bool) -> Access:
    level = Access.MANAGE if standing.manages_owner else standing.own_grant
    if standing.mode is Mode.DATA_PUBLISHED and (user.can_view_public_data or level >= Access.READ):
        return Access.READ
    if standing.mode is not Mode.RESTRICTED and user.can_view_public_metadata:
        level = max(level, Access.LIST)
    level = max(level, standing.workspace_grant)
    if standing.status is Status.DELETED and not show_deleted:
        return Access.NONE
    level = min(level, _CEILING[standing.status])
    return max(level, Access.LIST) if user.is_admin else level
