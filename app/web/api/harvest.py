from datetime import datetime

import msgspec
from litestar import Router, delete, get, patch, post
from litestar.params import FromPath, FromQuery, JSONBody, RawBody

from app.accounts.user import User
from app.catalog import urls
from app.catalog.record import Layer
from app.errors import DomainError
from app.harvest import runs, sources, unused_values
from app.harvest.runs import Mode, Status
from app.harvest.source_fields import Protocol, SourceFields
from app.harvest.tables import Run, Source
from app.store.transaction import Reader
from app.web.api.bodies import Body
from app.web.dependencies import SignedIn, TheHub

MAX_FAILURES_PER_PAGE = 1000


class FailureBody(Body):
    identifier: str
    reason: str


class UnusedBody(Body):
    path: str
    records: int
    example: str


class RunBody(Body):
    id: str
    source_id: str
    mode: Mode
    status: Status
    added: int
    updated: int
    unchanged: int
    deleted: int
    repaired: int
    skipped: int
    failed: int
    expected: int | None
    message: str | None
    warnings: list[str]
    failures: list[FailureBody]
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None
    # Of so many records that were examined, `unused` says in how many a path's values reached no field.
    sampled: int
    unused: list[UnusedBody]


class SourceBody(Body):
    id: str
    name: str
    protocol: Protocol
    url: str
    metadata_prefix: str | None
    set: str | None
    sets: list[str]
    schedule: str | None
    private: bool
    has_credentials: bool
    repository_id: str | None
    repository_name: str | None
    default_type: str | None
    default_discipline: str | None
    compiled_by_as_instrument: bool
    catalog: str
    records: int
    harvested_prefix: str | None
    harvested_until: datetime | None
    last_run: RunBody | None


class RunRequest(Body):
    mode: Mode = Mode.INCREMENTAL
    force: bool = False


def _failures(db: Reader, user: User, run: Run, offset: int, limit: int) -> list[FailureBody]:
    lost = runs.failures(db, user, run, offset=offset, limit=limit) if run.failed else []
    return [FailureBody(each.identifier, each.reason) for each in lost]


def _run_body(db: Reader, user: User, run: Run, failures: int) -> RunBody:
    shown = {
        "warnings": run.warnings.splitlines(),
        "failures": _failures(db, user, run, 0, failures),
        "unused": [UnusedBody(*each) for each in unused_values.of(run)],
    }
    return RunBody(**run.model_dump(include=set(RunBody.__struct_fields__)) | shown)


def _source_body(db: Reader, user: User, source: Source) -> SourceBody:
    sets = source.sets.split()
    return SourceBody(
        id=source.id,
        name=source.name,
        protocol=Protocol(source.protocol),
        url=source.url,
        metadata_prefix=source.metadata_prefix,
        set=sets[0] if len(sets) == 1 else None,
        sets=sets,
        schedule=source.schedule,
        private=source.private,
        has_credentials=bool(source.authorization),
        repository_id=source.repository_id,
        repository_name=source.repository_name,
        default_type=source.default_type,
        default_discipline=source.default_discipline,
        compiled_by_as_instrument=source.compiled_by_as_instrument,
        catalog=urls.iri(db.hub, Layer.CATALOG, source.id),
        records=sources.count_records(db, source.id),
        harvested_prefix=source.harvested_prefix,
        harvested_until=source.harvested_until,
        last_run=next((_run_body(db, user, each, 10) for each in runs.listed(db, user, source.id, 1)), None),
    )


@get("/sources", sync_to_thread=True)
def list_sources(hub: TheHub, user: SignedIn) -> list[SourceBody]:
    with hub.read() as db:
        return [_source_body(db, user, each) for each in sources.listed(db, user)]


@post("/sources", sync_to_thread=True)
def create_source(hub: TheHub, user: SignedIn, data: JSONBody[SourceFields]) -> SourceBody:
    with hub.write(user) as tx:
        return _source_body(tx, user, sources.create(tx, user, data))


@get("/sources/{source_id:str}", sync_to_thread=True)
def get_source(hub: TheHub, user: SignedIn, source_id: FromPath[str]) -> SourceBody:
    with hub.read() as db:
        return _source_body(db, user, sources.find(db, user, source_id))


@patch("/sources/{source_id:str}", sync_to_thread=True)
def change_source(hub: TheHub, user: SignedIn, source_id: FromPath[str], data: JSONBody[SourceFields]) -> SourceBody:
    with hub.write(user) as tx:
        return _source_body(tx, user, sources.change(tx, user, source_id, data))


@delete("/sources/{source_id:str}", sync_to_thread=True)
def delete_source(hub: TheHub, user: SignedIn, source_id: FromPath[str]) -> None:
    """Its records go too."""
    with hub.write(user) as tx:
        sources.delete(tx, user, source_id)


@post("/sources/{source_id:str}/runs", status_code=202, sync_to_thread=True)
def start_run(hub: TheHub, user: SignedIn, source_id: FromPath[str], body: RawBody) -> RunBody:
    """The body is optional: `{"mode": "incremental" | "full" | "reconcile" | "remap", "force": false}`."""
    try:
        asked = msgspec.json.decode(body.strip() or b"{}", type=RunRequest | None, strict=False) or RunRequest()
    except (msgspec.MsgspecError, ValueError, RecursionError) as error:
        raise DomainError(f"Send no body, or JSON with a mode of {', '.join(Mode)}. {error}") from error
    with hub.write(user) as tx:
        run = runs.start(tx, user, sources.find(tx, user, source_id), asked.mode, force=asked.force)
        return _run_body(tx, user, run, 100)


@get("/sources/{source_id:str}/runs", sync_to_thread=True)
def list_runs_of_source(hub: TheHub, user: SignedIn, source_id: FromPath[str]) -> list[RunBody]:
    with hub.read() as db:
        return [_run_body(db, user, each, 10) for each in runs.listed(db, user, sources.find(db, user, source_id).id)]


@get("/runs", sync_to_thread=True)
def list_runs(hub: TheHub, user: SignedIn) -> list[RunBody]:
    with hub.read() as db:
        return [_run_body(db, user, each, 10) for each in runs.listed(db, user)]


@get("/runs/{run_id:str}", sync_to_thread=True)
def get_run(hub: TheHub, user: SignedIn, run_id: FromPath[str]) -> RunBody:
    with hub.read() as db:
        return _run_body(db, user, runs.find(db, user, run_id), 100)


@get("/runs/{run_id:str}/failures", sync_to_thread=True)
def list_failures(hub: TheHub, user: SignedIn, run_id: FromPath[str], offset: FromQuery[int] = 0) -> list[FailureBody]:
    with hub.read() as db:
        return _failures(db, user, runs.find(db, user, run_id), offset, MAX_FAILURES_PER_PAGE)


@delete("/runs/{run_id:str}", sync_to_thread=True)
def cancel_run(hub: TheHub, user: SignedIn, run_id: FromPath[str]) -> None:
    with hub.write(user) as tx:
        runs.cancel(tx, user, run_id)


router = Router(
    "/api/harvest",
    route_handlers=[
        list_sources,
        create_source,
        get_source,
        change_source,
        delete_source,
        start_run,
        list_runs_of_source,
        list_runs,
        get_run,
        list_failures,
        cancel_run,
    ],
    tags=["Harvesting"],
)
