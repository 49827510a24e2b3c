"""Addresses that lead on to a dataset's landing page."""

from litestar import route
from litestar.params import FromPath
from litestar.response import Redirect

from app.catalog import records, urls, versions
from app.errors import NotFound
from app.publishing.identifiers import dois
from app.web.dependencies import TheHub


@route("/latest/{dataset_id:str}", http_method=["GET", "HEAD"], status_code=302, sync_to_thread=True)
def go_to_newest_version(hub: TheHub, dataset_id: FromPath[str]) -> Redirect:
    """Takes the id of any version. The DOI for all versions leads here."""
    with hub.read() as db:
        record = records.get(db, dataset_id)
        if record is None or record.published_at is None:
            raise NotFound("There is no such dataset.")
        return Redirect(urls.iri_of(hub, versions.newest(db, record)), status_code=302)


@route("/doi/{doi:path}", http_method=["GET", "HEAD"], status_code=302, sync_to_thread=True)
def resolve_doi(hub: TheHub, doi: FromPath[str]) -> Redirect:
    """Resolves the DOIs that this hub minted, without asking doi.org."""
    with hub.read() as db:
        return Redirect(urls.iri_of(hub, dois.resolve(db, doi.strip("/"))), status_code=302)


HANDLERS = [go_to_newest_version, resolve_doi]
