import asyncio
from datetime import datetime
from typing import Annotated

from litestar import Router, get, patch, post
from litestar.params import FromPath, FromQuery, JSONBody, QueryParameter

from app.accounts.user import User
from app.preservation.vault import fixity, formats, objects, reindexing, replica_status, restoring, versions
from app.preservation.vault.records import Access
from app.preservation.vault.tables import FixityAudit
from app.repository import paths
from app.repository.tables import FixityFinding
from app.store.hub import Hub
from app.store.transaction import Reader
from app.web.api.bodies import Body
from app.web.dependencies import SignedIn, TheHub, Visitor
from app.web.paging import PageNumber, PageSize
from app.web.sword.calls import long_work
from app.web.vault.bodies import ObjectBody, SummaryBody, object_body, summary_body
from connectors.pronom import Format


class AccessChange(Body):
    access: Access


class Restoration(Body):
    workspace: str
    name: str | None = None
    version: int | None = None


class Restored(Body):
    iri: str
    name: str
    file_count: int
    notes: list[str]  # on what could not come back as it was


class AuditBody(Body):
    id: int
    status: str
    started_at: datetime
    finished_at: datetime | None
    files: int
    bytes: int
    repaired: int
    damaged: int
    error: str | None


class FindingBody(Body):
    id: int
    kind: str
    subject: str
    location: str
    path: str
    problem: str
    found_at: datetime
    repaired_at: datetime | None
    files: list[str]


class ArchivedFileBody(Body):
    object: str
    title: str | None
    path: str | None
    size: int
    format: Format


class ReplicaBody(Body):
    name: str
    location: str
    versions_behind: int
    files_behind: int
    lag_seconds: int
    audited_at: datetime | None
    damaged: int
    error: str | None


def _audit_body(row: FixityAudit) -> AuditBody:
    status = "running" if not row.finished_at else "failed" if row.error else "finished"
    return AuditBody(
        row.id, status, row.started_at, row.finished_at, row.files, row.size, row.repaired, row.damaged, row.error
    )


def _finding_body(db: Reader, user: User, row: FixityFinding) -> FindingBody:
    files = fixity.affected_files(db, user, row)
    return FindingBody(
        row.id, row.kind, row.subject, row.location, row.path, row.problem, row.found_at, row.repaired_at, files
    )


@get("/objects", sync_to_thread=True)
def list_archived_objects(
    hub: TheHub, user: SignedIn, after: FromQuery[str] = "", limit: PageSize = 100
) -> list[SummaryBody]:
    """Your own deposits, or all for an administrator. For the next page, give the last id as `after`."""
    with hub.read() as db:
        return [summary_body(hub, row) for row in objects.listed(db, user, after=after, limit=limit)]


@get("/objects/{object_id:str}", sync_to_thread=True)
def get_archived_object(
    hub: TheHub, visitor: Visitor, object_id: FromPath[str], version: FromQuery[int | None] = None
) -> ObjectBody:
    return object_body(hub, objects.find(hub, visitor, object_id, version))


@patch("/objects/{object_id:str}")
async def change_archived_access(
    hub: TheHub, user: SignedIn, object_id: FromPath[str], data: JSONBody[AccessChange]
) -> ObjectBody:
    return await asyncio.wrap_future(long_work(hub).submit(_with_access, hub, user, object_id, data.access))


def _with_access(hub: Hub, user: User, object_id: str, access: Access) -> ObjectBody:
    versions.set_access(hub, user, object_id, access)
    return object_body(hub, objects.find(hub, user, object_id))


@post("/objects/{object_id:str}/restore")
async def restore_archived_object(
    hub: TheHub, user: SignedIn, object_id: FromPath[str], data: JSONBody[Restoration]
) -> Restored:
    """Make a new, restricted collection of a version's files."""
    notes: list[str] = []
    work = long_work(hub).submit(
        restoring.restore, hub, user, object_id, data.workspace, name=data.name, number=data.version, note=notes.append
    )
    name, file_count = await asyncio.wrap_future(work)
    return Restored(paths.iri(hub, name), name, file_count, notes)


@post("/reindex", status_code=202, sync_to_thread=True)
def reindex_vault(hub: TheHub, user: SignedIn) -> dict[str, str]:
    """Add the objects and versions that the storage holds and the database does not know."""
    with hub.write(user) as tx:
        reindexing.start(tx, user)
    return {"status": "queued"}


@post("/audits", status_code=202, sync_to_thread=True)
def start_fixity_audit(hub: TheHub, user: SignedIn) -> AuditBody:
    with hub.write(user) as tx:
        return _audit_body(fixity.start(tx, user))


@get("/audits", sync_to_thread=True)
def list_fixity_audits(hub: TheHub, user: SignedIn, limit: PageSize = 50) -> list[AuditBody]:
    with hub.read() as db:
        return [_audit_body(each) for each in fixity.audits(db, user, limit=limit)]


@get("/audits/{audit_id:int}", sync_to_thread=True)
def get_fixity_audit(hub: TheHub, user: SignedIn, audit_id: FromPath[int]) -> AuditBody:
    with hub.read() as db:
        return _audit_body(fixity.audit(db, user, audit_id))


@get("/findings", sync_to_thread=True)
def list_fixity_findings(
    hub: TheHub,
    user: SignedIn,
    repaired: FromQuery[bool] = False,
    after: Annotated[int, QueryParameter(ge=0, lt=2**63 - 1)] = 0,
    limit: PageSize = 100,
) -> list[FindingBody]:
    """What is damaged and has no good copy; with `repaired`, what has been put right."""
    with hub.read() as db:
        rows = fixity.findings(db, user, repaired=repaired, after=after, limit=limit)
        return [_finding_body(db, user, each) for each in rows]


@get("/replicas", sync_to_thread=True)
def list_replicas(hub: TheHub, user: SignedIn) -> list[ReplicaBody]:
    """What each replica still lacks, and when it was last audited."""
    with hub.read() as db:
        return [ReplicaBody(*each) for each in replica_status.statuses(db, user)]


@get("/formats", sync_to_thread=True)
def report_formats(hub: TheHub, user: SignedIn) -> formats.Report:
    """Files and bytes by PRONOM format, over the newest version of every object."""
    with hub.read() as db:
        return formats.report(db, user)


@get("/formats/files", sync_to_thread=True)
def list_files_of_concern(
    hub: TheHub, user: SignedIn, concern: FromQuery[formats.Concern], page: PageNumber = 1, size: PageSize = 100
) -> list[ArchivedFileBody]:
    """The files that were not identified, do not match their extension, or are outside the preferred formats."""
    with hub.read() as db:
        found = formats.files_with(db, user, concern, offset=(page - 1) * size, limit=size)
    return [ArchivedFileBody(*each) for each in found]


router = Router(
    "/api/vault",
    route_handlers=[
        list_archived_objects,
        get_archived_object,
        change_archived_access,
        restore_archived_object,
        reindex_vault,
        start_fixity_audit,
        list_fixity_audits,
        get_fixity_audit,
        list_fixity_findings,
        list_replicas,
        report_formats,
        list_files_of_concern,
    ],
    tags=["Vault"],
)
