"""The report of the formats in the vault."""

from litestar import get
from litestar.params import FromQuery

from app.preservation.vault import formats
from app.preservation.vault.formats import Concern
from app.web.dependencies import SignedIn, TheHub
from app.web.pages.manage import pagination
from app.web.pages.manage.answers import Answer, show
from app.web.pages.paging import Pager
from app.web.paging import PageNumber


@get("/manage/formats", sync_to_thread=True)
def formats_page(
    hub: TheHub, user: SignedIn, concern: FromQuery[Concern | None] = None, page: PageNumber = 1
) -> Answer:
    size = pagination.SIZE
    with hub.read() as db:
        report = formats.report(db, user)
        files = formats.files_with(db, user, concern, offset=(page - 1) * size, limit=size) if concern else []
    counts = {
        Concern.UNIDENTIFIED: report.unidentified,
        Concern.MISMATCHED: report.mismatched,
        Concern.NOT_PREFERRED: report.not_preferred,
    }
    pager = Pager(page, counts[concern] if concern else 0, size, f"?concern={concern}&page={{}}".format)
    preferred = hub.settings.preferred_formats
    return show(hub, user, "formats", report=report, concern=concern, files=files, pager=pager, preferred=preferred)


HANDLERS = [formats_page]
