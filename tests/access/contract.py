"""Who has what on a collection, written out as tables. It shares no code with the application."""

from dataclasses import dataclass
from itertools import product

NONE, LIST, READ, WRITE, MANAGE = range(5)
LEVELS = ("None", "List", "Read", "Write", "Manage")
ROLES = ("no roles", "public metadata", "public data", "admin")
# What each tie gives by itself, and whether it is the person's own or comes from a workspace's grant.
TIES = {
    "stranger": (NONE, "own"),
    "member of the owner": (NONE, "own"),
    "own List": (LIST, "own"),
    "own Read": (READ, "own"),
    "own Write": (WRITE, "own"),
    "own Manage": (MANAGE, "own"),
    "manager of the owner": (MANAGE, "own"),
    "workspace List": (LIST, "workspace"),
    "workspace Read": (READ, "workspace"),
    "workspace Write": (WRITE, "workspace"),
    "workspace Manage": (MANAGE, "workspace"),
}
STATES = [
    *product(("Active", "ReadOnly", "Archived", "Deleted"), ("Restricted", "MetadataPublished")),
    ("ReadOnly", "DataPublished"),
]
# The level on an unpublished collection, by status and then by what the tie gives.
_CAPPED = {
    "Active": (NONE, LIST, READ, WRITE, MANAGE),
    "ReadOnly": (NONE, LIST, READ, READ, READ),
    "Archived": (NONE, LIST, LIST, LIST, LIST),
    "Deleted": (NONE, LIST, LIST, LIST, LIST),
}
# What a role gives without any tie, by access mode.
_BY_ROLE = {
    "no roles": {"Restricted": NONE, "MetadataPublished": NONE, "DataPublished": NONE},
    "public metadata": {"Restricted": NONE, "MetadataPublished": LIST, "DataPublished": LIST},
    "public data": {"Restricted": NONE, "MetadataPublished": LIST, "DataPublished": READ},
    "admin": {"Restricted": LIST, "MetadataPublished": LIST, "DataPublished": READ},
}


@dataclass(frozen=True)
class Case:
    role: str
    tie: str
    status: str
    mode: str

    @property
    def admin(self):
        return self.role == "admin"

    @property
    def deleted(self):
        return self.status == "Deleted"

    @property
    def published(self):
        return self.mode == "DataPublished"

    @property
    def shown(self):
        """The level when deleted things are asked for too."""
        return max(_CAPPED[self.status][TIES[self.tie][0]], _BY_ROLE[self.role][self.mode])

    @property
    def level(self):
        return NONE if self.deleted else self.shown

    @property
    def manages(self):
        return not self.deleted and (self.level == MANAGE or TIES[self.tie] == (MANAGE, "own"))

    @property
    def deletes(self):
        return self.admin if self.deleted else self.manages and not self.published

    @property
    def outcome(self):
        """Cases with the same outcome have the same rights."""
        return self.status, self.mode, self.shown, self.manages, self.admin


CASES = [Case(role, tie, *state) for state in STATES for tie in TIES for role in ROLES]
