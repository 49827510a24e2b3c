"""Starting, watching and cancelling a harvest."""

from litestar import get, post
from litestar.params import FromPath

from app.harvest import runs, sources, unused_values
from app.web.dependencies import SignedIn, TheHub
from app.web.pages import flash
from app.web.pages.manage import inputs
from app.web.pages.manage.answers import Answer, act, show
from app.web.pages.manage.pagination import numbered
from app.web.pages.posted import Posted
from app.web.paging import PageNumber


@post("/manage/harvest/{source_id:str}/runs", sync_to_thread=True)
def start_run(hub: TheHub, user: SignedIn, source_id: FromPath[str], form: Posted) -> Answer:
    with hub.read() as db:
        source = sources.find(db, user, source_id)
    if mode := inputs.choice(form, "mode", runs.Mode):
        with form.blame("mode"), hub.write(user) as tx:
            run = runs.start(tx, user, sources.find(tx, user, source.id), mode, force=form.checked("force"))
    if form.errors:
        return flash.redirect(hub, f"/manage/harvest/{source.id}", form.errors["mode"], "bad")
    return flash.redirect(hub, f"/manage/runs/{run.id}")


@get("/manage/runs/{run_id:str}", sync_to_thread=True)
def run_page(hub: TheHub, user: SignedIn, run_id: FromPath[str], page: PageNumber = 1) -> Answer:
    with hub.read() as db:
        run = runs.find(db, user, run_id)
        listing = numbered(lambda offset, limit: runs.failures(db, user, run, offset=offset, limit=limit), page)
        source = sources.find(db, user, run.source_id)
    is_active, unused = run.status in runs.ACTIVE, unused_values.of(run)
    return show(
        hub, user, "run", run=run, source=source, listing=listing, page=page, is_active=is_active, unused=unused
    )


@post("/manage/runs/{run_id:str}/cancel", sync_to_thread=True)
def cancel_run(hub: TheHub, user: SignedIn, run_id: FromPath[str]) -> Answer:
    with hub.read() as db:
        route = f"/manage/runs/{runs.find(db, user, run_id).id}"
    return act(hub, user, lambda tx: runs.cancel(tx, user, run_id), route, "Cancelled. What the run has stored stays.")


HANDLERS = [start_run, run_page, cancel_run]
