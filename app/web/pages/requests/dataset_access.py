"""What hangs off a dataset's landing page: asking for its files, and its managers' terms."""

from typing import Any

from litestar import Response, get, post
from litestar.params import FromPath

from app.accounts.user import User
from app.catalog import browsing, files, permissions, urls
from app.catalog.record import Layer
from app.publishing import approvers
from app.publishing.access_requests import policies, requests
from app.publishing.identifiers import minting
from app.publishing.permissions import is_judging
from app.publishing.reviews import review_check
from app.store.hub import Hub
from app.web.dependencies import SignedIn, TheHub
from app.web.pages import flash, rendering
from app.web.pages.posted import Form, Posted
from connectors.dataset import Access


def _asking_page(hub: Hub, user: User, dataset_id: str, form: Form) -> Response[Any]:
    with hub.read() as db:
        dataset = browsing.find(db, user, Layer.DATASET, dataset_id)
        if files.can_read(db, user, dataset):
            return flash.redirect(hub, urls.iri_of(hub, dataset), "You can read these files already.")
        if waiting := requests.open_for(db, user, dataset):
            return flash.redirect(hub, f"/access-requests/{waiting.id}")
        terms, days = policies.terms(db, dataset), policies.of(db, dataset).days
        is_offered = policies.takes_requests(db, dataset)
    context = {"dataset": dataset, "terms": terms, "terms_version": policies.version_of(terms), "days": days}
    return rendering.page(
        hub, "requests/ask.html", status=form.status, user=user, form=form, is_offered=is_offered, **context
    )


@get("/datasets/{dataset_id:str}/request", sync_to_thread=True)
def asking_page(hub: TheHub, user: SignedIn, dataset_id: FromPath[str]) -> Response[Any]:
    return _asking_page(hub, user, dataset_id, Form())


@post("/datasets/{dataset_id:str}/request", sync_to_thread=True)
def send_request(hub: TheHub, user: SignedIn, dataset_id: FromPath[str], form: Posted) -> Response[Any]:
    with form.blame(), hub.write(user) as tx:
        dataset, accepts = browsing.find(tx, user, Layer.DATASET, dataset_id), form.checked("accept")
        made = requests.ask(
            tx, user, dataset, form.text("purpose"), accepts_terms=accepts, terms_version=form.text("terms")
        )
        return flash.redirect(hub, f"/access-requests/{made.id}", "Your request has been sent.")
    form.values.pop("accept", None)
    return _asking_page(hub, user, dataset_id, form)


def _policy_page(hub: Hub, user: User, dataset_id: str, form: Form | None) -> Response[Any]:
    with hub.read() as db:
        dataset = browsing.find(db, user, Layer.DATASET, dataset_id)
        policies.require_manager(db, user, dataset)
        now = policies.stated(db, dataset)
    form = form or Form(open=now.takes_requests, terms=now.terms, days=now.days, reviewers="\n".join(now.reviewers))
    site_terms = hub.settings.access_terms
    return rendering.page(
        hub, "requests/policy.html", status=form.status, user=user, form=form, dataset=dataset, site_terms=site_terms
    )


@get("/datasets/{dataset_id:str}/access", sync_to_thread=True)
def policy_page(hub: TheHub, user: SignedIn, dataset_id: FromPath[str]) -> Response[Any]:
    return _policy_page(hub, user, dataset_id, None)


@post("/datasets/{dataset_id:str}/access", sync_to_thread=True)
def save_policy(hub: TheHub, user: SignedIn, dataset_id: FromPath[str], form: Posted) -> Response[Any]:
    changes = {
        "takesRequests": form.checked("open"),
        "terms": form.text("terms"),
        "days": form.whole_number("days"),
        "reviewers": form.text("reviewers").replace(",", " ").split(),
    }
    if not form.errors:
        with form.blame(), hub.write(user) as tx:
            policies.change(tx, user, browsing.find(tx, user, Layer.DATASET, dataset_id), changes)
            return flash.redirect(hub, f"/datasets/{dataset_id}/access", "Saved.")
    return _policy_page(hub, user, dataset_id, form)


@get("/datasets/{dataset_id:str}/sharing", sync_to_thread=True)
def sharing_panel(hub: TheHub, user: SignedIn, dataset_id: FromPath[str]) -> Response[Any]:
    """Part of the landing page's side column."""
    with hub.read() as db:
        dataset = browsing.find(db, user, Layer.DATASET, dataset_id)
        edits = permissions.can_edit(db, user, dataset)
        return rendering.page(
            hub,
            "requests/panel.html",
            dataset=dataset,
            review=review_check.pending(db, dataset) if edits or is_judging(db, user, dataset) else None,
            manages=approvers.manages_files(db, user, dataset) and dataset.dataset.access != Access.OPEN,
            request=requests.open_for(db, user, dataset),
            pids=minting.of_record(db, dataset.id) if edits else [],
        )


HANDLERS = [asking_page, send_request, policy_page, save_policy, sharing_panel]
