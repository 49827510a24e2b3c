from functools import partial
from typing import Any

from litestar import Response, get, post
from litestar.params import FromPath

from app.accounts import users
from app.accounts.user import User
from app.catalog import catalogs, permissions, records, urls
from app.errors import DomainError
from app.publishing import approvers, collection_access, lifecycle, preview
from app.publishing.permissions import can_decide
from app.publishing.reviews import conversation, review_check, reviews
from app.publishing.tables import Status
from app.store.hub import Hub
from app.store.transaction import Transaction
from app.web.dependencies import SignedIn, TheHub
from app.web.pages import flash, rendering
from app.web.pages.paging import Pager
from app.web.pages.posted import Form, Posted
from app.web.paging import PageNumber
from connectors.formats.values import dates

PAGE_SIZE = 50


@get("/reviews", sync_to_thread=True)
def reviews_page(hub: TheHub, user: SignedIn, page: PageNumber = 1) -> Response[Any]:
    with hub.read() as db:
        total, found = reviews.listed(db, user, offset=(page - 1) * PAGE_SIZE, limit=PAGE_SIZE)
        return rendering.page(
            hub,
            "requests/reviews.html",
            user=user,
            rows=[(each, reviews.title_for(db, user, reviews.record_of(db, each))) for each in found],
            pager=Pager(page, total, PAGE_SIZE),
            catalogs=[(each, review_check.is_reviewed(db, each.id)) for each in reviews.catalogs_owned_by(db, user)],
            person=partial(users.find, db),
        )


def _review_page(hub: Hub, user: User, review_id: str, form: Form) -> Response[Any]:
    with hub.read() as db:
        review = reviews.find(db, user, review_id)
        record = reviews.record_of(db, review)
        chosen, latest = record.dataset, review_check.latest(db, record)
        if record.collection_id and review.status == Status.PENDING:
            preview.apply_chosen_access(db, record, chosen)
        return rendering.page(
            hub,
            "requests/review.html",
            status=form.status,
            user=user,
            form=form,
            review=review,
            record=record,
            iri=urls.iri_of(hub, record),
            title=reviews.title_for(db, user, record),
            catalog=records.get(db, review.catalog_id),
            can_decide=can_decide(db, user, review),
            access=chosen.access,
            available=dates.date_of(chosen, "Available"),
            entries=conversation.of(db, user, record),
            later=latest if latest and latest.id != review.id and latest.catalog_id == review.catalog_id else None,
            opens_files=collection_access.acceptance_opens_files(db, record),
            person=partial(users.find, db),
        )


@get("/reviews/{review_id:str}", sync_to_thread=True)
def review_page(hub: TheHub, user: SignedIn, review_id: FromPath[str]) -> Response[Any]:
    return _review_page(hub, user, review_id, Form())


@post("/reviews/{review_id:str}", sync_to_thread=True)
def decide_review(hub: TheHub, user: SignedIn, review_id: FromPath[str], form: Posted) -> Response[Any]:
    with form.blame(), hub.write(user) as tx:
        message, back = _decide(tx, user, review_id, form), f"/reviews/{review_id}"
        if form.text("back"):
            back = f"/publications/{reviews.find(tx, user, review_id).record_id}"
        return flash.redirect(hub, back, message)
    return _review_page(hub, user, review_id, form)


def _decide(tx: Transaction, user: User, review_id: str, form: Form) -> str:
    match form.text("step"):
        case "accept":
            lifecycle.accept(tx, user, review_id, form.text("note"), form.whole_number("revision"))
            return "It has been published."
        case "reject":
            lifecycle.send_back(tx, user, review_id, form.text("note"))
            return "It has been sent back."
        case "message":
            conversation.say(tx, user, review_id, form.text("note"))
            return "Your message has been sent."
        case "cancel":
            lifecycle.cancel_review(tx, user, review_id)
            return "It is a draft again."
    raise DomainError("Choose one of the buttons.")


def _rule_page(hub: Hub, user: User, catalog_id: str, form: Form | None) -> Response[Any]:
    with hub.read() as db:
        catalog = catalogs.find(db, user, catalog_id)
        permissions.require_editor(db, user, catalog)
        named = "\n".join(each.username for each in approvers.reviewers(db, catalog))
        form = form or Form(required=review_check.is_reviewed(db, catalog.id), reviewers=named)
    return rendering.page(hub, "requests/rule.html", status=form.status, user=user, form=form, catalog=catalog)


@get("/reviews/catalogs/{catalog_id:str}", sync_to_thread=True)
def review_rule_page(hub: TheHub, user: SignedIn, catalog_id: FromPath[str]) -> Response[Any]:
    return _rule_page(hub, user, catalog_id, None)


@post("/reviews/catalogs/{catalog_id:str}", sync_to_thread=True)
def save_review_rule(hub: TheHub, user: SignedIn, catalog_id: FromPath[str], form: Posted) -> Response[Any]:
    named = form.text("reviewers").replace(",", " ").split()
    with form.blame(), hub.write(user) as tx:
        reviews.set_policy(
            tx, user, catalogs.find(tx, user, catalog_id), required=form.checked("required"), reviewers=named
        )
        return flash.redirect(hub, "/reviews", "Saved.")
    return _rule_page(hub, user, catalog_id, form)


HANDLERS = [reviews_page, review_page, decide_review, review_rule_page, save_review_rule]
