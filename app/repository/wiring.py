"""Connects the repository's event subscribers and jobs to a hub."""

from app.accounts.groups import MappedWorkspacesChanged
from app.accounts.invitations import InvitedToWorkspace
from app.accounts.user import UserRegistered
from app.repository import enrolment, housekeeping, reclaim, shares
from app.repository.events import NodeDeleted
from app.repository.tables import FileVersion, UploadPart
from app.store.columns import table_of
from app.store.hub import Hub
from app.store.jobs import JobKind


def wire(hub: Hub) -> None:
    reclaim.keep(hub, table_of(FileVersion).c.sha256)
    reclaim.keep(hub, table_of(UploadPart).c.sha256)
    hub.events.subscribe(UserRegistered, enrolment.give_personal_workspace)
    hub.events.subscribe(InvitedToWorkspace, enrolment.join_invited)
    hub.events.subscribe(MappedWorkspacesChanged, enrolment.follow_groups)
    hub.events.subscribe(NodeDeleted, shares.end_with_deletion)
    hub.jobs.register(JobKind(housekeeping.ReclaimStorage, housekeeping.run, at_once=1))
    hub.on_start.append(housekeeping.schedule)
