"""What an author does on a publication's page while the paper is under review: reserve its DOI, and hand out links."""

from typing import Any

from litestar import Response, post
from litestar.params import FromPath

from app.publishing import anonymity, own_files, preview_links, publications
from app.publishing.identifiers import dois
from app.web.dependencies import SignedIn, TheHub
from app.web.pages import flash
from app.web.pages.posted import Posted
from app.web.pages.publishing import managing


@post("/publications/{publication_id:str}/doi", sync_to_thread=True)
def reserve_doi_from_page(hub: TheHub, user: SignedIn, publication_id: FromPath[str]) -> Response[Any]:
    with hub.write(user) as tx:
        dois.reserve(tx, user, publications.find(tx, user, publication_id))
    return flash.redirect(hub, f"/publications/{publication_id}", "The DOI is reserved. You can cite it now.")


@post("/publications/{publication_id:str}/links", sync_to_thread=True)
def make_link_from_page(hub: TheHub, user: SignedIn, form: Posted, publication_id: FromPath[str]) -> Response[Any]:
    anonymous = form.checked("anonymous")
    with form.blame():
        days = form.whole_number("days")
        with hub.write(user) as tx:
            record = publications.find(tx, user, publication_id)
            _, url = preview_links.create(tx, user, record, anonymous=anonymous, days=days)
        revealing = anonymity.revealing_files(hub, record) if anonymous else []
        made = managing.NewLink(url, revealing, own_files.unwanted(hub, record.collection_id or 0).secrets)
        # No redirect, since the address is not kept.
        return managing.overview(hub, user, publication_id, form, new_link=made)
    return managing.overview(hub, user, publication_id, form, "new-link")


@post("/publications/{publication_id:str}/links/revoke", sync_to_thread=True)
def revoke_link_from_page(hub: TheHub, user: SignedIn, form: Posted, publication_id: FromPath[str]) -> Response[Any]:
    with hub.write(user) as tx:
        preview_links.revoke(tx, user, publications.find(tx, user, publication_id), form.text("link"))
    return flash.redirect(hub, f"/publications/{publication_id}", "The link no longer works.")


HANDLERS = [reserve_doi_from_page, make_link_from_page, revoke_link_from_page]
