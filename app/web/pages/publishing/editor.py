"""The guided form: describe, review, publish."""

from itertools import islice
from typing import Any

from litestar import Response, get, post
from litestar.params import FromPath, FromQuery

from app.accounts.user import User
from app.catalog import catalogs, urls
from app.catalog.record import Record, State
from app.publishing import author_profile, own_files, preview, sync
from app.publishing.fields import Fields
from app.publishing.identifiers import dois
from app.publishing.inspection.clearance import scanning_first
from app.publishing.reviews import review_check
from app.repository import paths, tree
from app.store.hub import Hub
from app.web.dependencies import SignedIn, TheHub
from app.web.pages import flash, rendering, wording
from app.web.pages.posted import Form, Posted
from app.web.pages.publishing import description, groups, listing, prefill, subject
from app.web.pages.publishing.prefill import Prefill
from app.web.pages.publishing.profile import ProfilePart
from app.web.pages.publishing.subject import Subject
from connectors.dataset import Access, Organisation
from connectors.formats.values import dates, terms

_FILES_SHOWN = 12
_UNWANTED_SHOWN = 100
# They belong to one press of a button, and must not travel on with the description.
_OF_THE_STEP = ("step", "agreed", "leaveOut", "keep")


@get("/publications/new", sync_to_thread=True)
def start_publication(hub: TheHub, user: SignedIn, collection: FromQuery[str] = "") -> Response[Any]:
    if not collection:
        return listing.choose_collection(hub, user)
    with hub.read() as db:
        about = subject.of_collection(db, user, collection)
        if present := sync.current(db, about.collection_id):
            return flash.redirect(hub, f"/publications/{present.id}")
    return _filled_form(hub, user, about)


@post("/publications/new", sync_to_thread=True)
def send_new_publication(hub: TheHub, user: SignedIn, form: Posted, collection: FromQuery[str]) -> Response[Any]:
    with hub.read() as db:
        about = subject.of_collection(db, user, collection)
    return _take_step(hub, user, about, form)


@get("/publications/{publication_id:str}/edit", sync_to_thread=True)
def edit_publication(
    hub: TheHub, user: SignedIn, publication_id: FromPath[str], fill: FromQuery[bool] = False
) -> Response[Any]:
    """With `fill`, what the collection's files say stands over what is stored."""
    with hub.read() as db:
        about = subject.of_publication(db, user, publication_id)
        form = subject.first_form(db, about)
        ProfilePart(db, user, about).fill(form)
    return _filled_form(hub, user, about) if fill else _form_page(hub, user, about, form)


@post("/publications/{publication_id:str}/edit", sync_to_thread=True)
def send_edited_publication(hub: TheHub, user: SignedIn, form: Posted, publication_id: FromPath[str]) -> Response[Any]:
    with hub.read() as db:
        about = subject.of_publication(db, user, publication_id)
    return _take_step(hub, user, about, form)


def _take_step(hub: Hub, user: User, about: Subject, form: Form) -> Response[Any]:
    step = form.text("step")
    with hub.read() as db:
        profile = ProfilePart(db, user, about)
        own = profile.read(form, description.read(form, about.stored, about.inherited))
        if step == "review" and not form.errors:
            with form.blame():
                profile.check(form, own)
    if form.errors or step == "describe":
        return _form_page(hub, user, about, form)
    with form.blame():
        if step == "draft" and not about.is_published:
            with hub.write(user) as tx:
                record = subject.save(tx, user, about, own, form, publish=False)
            return flash.redirect(hub, f"/publications/{record.id}", "The draft is saved. It is not public.")
        if step == "publish" and form.checked("agreed"):
            return _publish(hub, user, about, own, form)
        if step == "publish":
            form.errors["agreed"] = "Tick this to go on."
        return _review_page(hub, user, about, own, form)
    return _form_page(hub, user, about, form)


@scanning_first
def _publish(hub: Hub, user: User, about: Subject, own: Fields, form: Form) -> Response[Any]:
    found = own_files.unwanted(hub, about.collection_id).left_out if form.checked("leaveOut") else {}
    with hub.write(user) as tx:
        own_files.leave_out(tx, user, about.collection_id, [each for each in found if each not in form.all("keep")])
        record = subject.save(tx, user, about, own, form, publish=True)
    if record.state == State.DRAFT:
        return flash.redirect(hub, f"/publications/{record.id}", "It has been sent to the catalog's reviewers.")
    if not record.public:
        message = "Saved. It becomes public once its catalog is published."
        return flash.redirect(hub, f"/publications/{record.id}", message, "warning")
    return flash.redirect(
        hub, urls.iri_of(hub, record), "Your changes are public." if about.is_published else _news(record)
    )


def _news(record: Record) -> str:
    dataset = record.dataset
    if dataset.access == Access.OPEN:
        return "Published. This is the page that everyone sees."
    end = dates.date_of(dataset, "Available") if dataset.access == Access.EMBARGOED else None
    return f"Published. The public sees this without the files{f' until {wording.day(end)}' if end else ''}."


def _filled_form(hub: Hub, user: User, about: Subject) -> Response[bytes]:
    filled = prefill.of(hub, user, about)
    with hub.read() as db:
        form = subject.first_form(db, about, filled.own)
        ProfilePart(db, user, about).fill(form)
    return _form_page(hub, user, about, form, filled)


def _form_page(hub: Hub, user: User, about: Subject, form: Form, filled: Prefill | None = None) -> Response[bytes]:
    with hub.read() as db:
        catalogs, profile = subject.catalog_options(db, user, about), ProfilePart(db, user, about)
        series, sections = profile.series_field(form), profile.sections(form)
        me = author_profile.of(db, user)
        review = review_check.latest(db, about.record) if about.record and about.record.state == State.DRAFT else None
    return rendering.page(
        hub,
        "publishing/describe.html",
        status=form.status,
        user=user,
        about=about,
        form=form,
        posted="step" in form.values,
        groups=profile.groups,
        profile=profile,
        series=series,
        sections=sections,
        filled=filled,
        review=review,
        me={
            "name": me.name or user.name,
            "identifier": me.orcid,
            "affiliation": me.affiliation,
            "affiliationRor": me.ror,
        },
        catalogs=catalogs,
        licences={"": "Choose…", **groups.LICENCES, groups.OTHER_LICENCE: "Another licence"},
        resource_types=groups.options_of(terms.RESOURCE_TYPES),
    )


def _review_page(hub: Hub, user: User, about: Subject, own: Fields, form: Form) -> Response[bytes]:
    with hub.read() as db:
        catalog = subject.chosen_catalog(db, user, about, form.text("catalog"))
        catalog = catalog or catalogs.find_for_workspace(db, about.workspace_id)
        outcome = preview.of(db, user, about.collection_id, own, catalog)
        needs_review = bool(catalog and review_check.is_reviewed(db, catalog.id)) and not about.is_published
        stated = ProfilePart(db, user, about).shown(own)
        doi = dois.of(db, about.record) if about.record else None
    reserved = doi.value if doi and doi.status == dois.DoiStatus.RESERVED else None
    dataset = outcome.dataset
    dataset.publisher = dataset.publisher or Organisation(hub.settings.site_name)
    unwanted = own_files.Unwanted({}, []) if about.data_is_published else own_files.unwanted(hub, about.collection_id)
    goes = unwanted.left_out if about.is_writable else {}
    walked = ((path, entry) for path, entry in tree.walk(hub, about.collection_id) if entry.is_file)
    files = ((path, entry) for path, entry in walked if goes.keys().isdisjoint((path, *paths.ancestors(path))))
    return rendering.page(
        hub,
        "publishing/review.html",
        status=form.status,
        user=user,
        about=about,
        form=form,
        carried=[(name, each) for name in form.values if name not in _OF_THE_STEP for each in form.all(name)],
        preview=outcome,
        stated=stated,
        needs_review=needs_review,
        unwanted=unwanted,
        unwanted_shown=_UNWANTED_SHOWN,
        reserved_doi=reserved,
        gets_doi=bool(hub.settings.datacite_prefix) and not (about.is_published or dataset.doi),
        dataset=dataset,
        available=dates.date_of(dataset, "Available"),
        catalog_title=catalog.dataset.title if catalog else about.workspace_title,
        files=[] if own.restricted else list(islice(files, _FILES_SHOWN)),
    )


HANDLERS = [start_publication, send_new_publication, edit_publication, send_edited_publication]
