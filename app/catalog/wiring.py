from app.catalog import catalogs, saving
from app.repository.events import WorkspaceChanged, WorkspaceDeleted
from app.store.hub import Hub


def wire(hub: Hub) -> None:
    hub.on_start.append(saving.create_root)
    hub.events.subscribe(WorkspaceChanged, catalogs.follow_workspace)
    hub.events.subscribe(WorkspaceDeleted, catalogs.leave_workspace)
