"""The check before publishing: what stands in the way, and what would make the record better."""

from collections.abc import Iterator

import msgspec

from app.catalog import catalogs, files, records
from app.catalog.record import Layer, Origin, Record, State
from app.errors import Conflict, DomainError
from app.fdp import publication_profile
from app.fdp.publication_profile import Candidate
from app.publishing import sync, to_dataset
from app.publishing.fields import Fields
from app.publishing.inspection import clearance, preferred_formats
from app.publishing.reviews import review_check
from app.repository.rule import Mode
from app.repository.tables import Collection
from app.store.transaction import Reader
from connectors.bags.names import some
from connectors.dataset import Access, Dataset
from connectors.formats.values import agents

# Dataset search engines pass over shorter descriptions.
GOOD_DESCRIPTION_LENGTH = 50


class Finding(msgspec.Struct):
    field: str
    message: str


class Readiness(msgspec.Struct):
    ready: bool
    access: Access | None
    missing: list[Finding]
    suggestions: list[Finding]


def assess(db: Reader, collection: Collection, own: Fields, catalog: Record | None) -> Readiness:
    dataset = sync.derive(db, collection, own, None)
    missing = [*_in_collection(collection), *_missing(dataset)]
    suggestions = [*_on_reach(db, collection, own, catalog), *_on_formats(db, collection), *_on_description(dataset)]
    if objection := clearance.objection(db, collection.id):
        missing.append(Finding("viruses", objection))
    unfit, remarks = _against_profile(db, collection, own, catalog)
    (missing if db.hub.settings.fdp_shapes_bind_publications else suggestions).extend(unfit)
    missing += _in_series(db, own, catalog)
    suggestions += remarks
    return Readiness(not missing, dataset.access, missing, suggestions)


def require_ready(db: Reader, collection: Collection, own: Fields, catalog: Record | None = None) -> None:
    described = to_dataset.as_dataset(sync.filled_in(db, collection.id, own))
    unfit = _against_profile(db, collection, own, catalog)[0] if db.hub.settings.fdp_shapes_bind_publications else []
    unfit += _in_series(db, own, catalog)
    for error, found in ((Conflict, [*_in_collection(collection)]), (DomainError, [*_missing(described), *unfit])):
        if found:
            raise error(f"This cannot be published. {' '.join(each.message for each in found)}", found)


def _in_collection(collection: Collection) -> Iterator[Finding]:
    if not sync.allows_publishing(collection):
        yield Finding("collection", "Set the collection's access mode to MetadataPublished or DataPublished.")


def _missing(dataset: Dataset) -> Iterator[Finding]:
    if not dataset.title:
        yield Finding("title", "Give a title.")
    if not dataset.creators:
        yield Finding("creators", "Name at least one creator.")
    if not dataset.licenses:
        yield Finding("license", "Choose a license.")


def candidate(db: Reader, collection: Collection, own: Fields) -> Candidate:
    """Return the publication as the FAIR Data Point would serve it."""
    source = publication_profile.source_of(db.hub, publication_profile.STAND_IN, own.statements, own.series)
    return Candidate(db, None, collection.id, sync.derive(db, collection, own, db.now), source)


def _against_profile(
    db: Reader, collection: Collection, own: Fields, catalog: Record | None
) -> tuple[list[Finding], list[Finding]]:
    """What the profile holds against the dataset, its distributions and its catalog, and what it brings about."""
    if not own.statements and not publication_profile.is_in_force(db):
        return [], []
    tried = candidate(db, collection, own)
    faults = tried.verdict.faults or sorted(
        {f"Each distribution, {fault}" for each in tried.of_distributions() for fault in each.faults}
    )
    unfit = [Finding("shapes", f"This site's profile is not met. {each}") for each in faults]
    remarks = [Finding("shapes", each) for each in tried.remarks()]
    catalog = catalog or catalogs.find_for_workspace(db, collection.workspace_id)
    if unfit or not tried.documents.model.types[Layer.CATALOG].is_profiled:
        return unfit, remarks
    completion = tried.of_catalog(catalog)
    if completion.taken:
        taken = " and ".join(completion.taken)
        remarks.append(
            Finding("catalog", f"The workspace's catalog takes its {taken} from this dataset, to fit the profile.")
        )
    if completion.verdict.violations:
        # This publication would be what makes the workspace's own catalog public.
        opens_it = catalog is None or (catalog.origin == Origin.PUBLICATION and catalog.published_at is None)
        advice = (
            "Save a draft, and complete the catalog with Edit on its page."
            if opens_it
            else "Its owners can complete it."
        )
        message = f"The catalog does not fit this site's profile. {' '.join(completion.verdict.faults)} {advice}"
        (unfit if opens_it else remarks).append(Finding("catalog", message))
    return unfit, remarks


def _in_series(db: Reader, own: Fields, catalog: Record | None) -> Iterator[Finding]:
    for each in own.series:
        found = records.get(db, publication_profile.series_id(each))
        is_series = found and found.layer == Layer.DATASET_SERIES and found.state != State.WITHDRAWN
        if not (found and is_series and catalog and found.catalog_id == catalog.id):
            yield Finding("series", f"The catalog that you publish in has no series {each}.")


def _on_reach(db: Reader, collection: Collection, own: Fields, catalog: Record | None) -> Iterator[Finding]:
    if not files.totals(db, collection.id).files:
        yield Finding("files", "The collection has no files.")
    if collection.access_mode == Mode.METADATA_PUBLISHED and not own.restricted:
        when = "when the embargo ends" if own.embargo_until else "too"
        yield Finding("files", f"Only the description will be public. Set DataPublished to open the files {when}.")
    if catalog and review_check.is_reviewed(db, catalog.id):
        yield Finding("catalog", "This catalog reviews each dataset. Yours stays a draft until it is accepted.")
    if catalog and not catalog.public and not catalog.workspace_id:
        yield Finding("catalog", "The catalog is not published, so nothing in it is public yet.")


def _on_formats(db: Reader, collection: Collection) -> Iterator[Finding]:
    found = preferred_formats.survey(db, collection.id)
    for name, paths in sorted(found.outside.items()):
        verdict = f"{name} is not a preferred format" if name else "Not identified, so not a preferred format"
        yield Finding("formats", f"{verdict}: {some(paths, 10)}.")
    if found.waiting:
        yield Finding("formats", f"{found.waiting:,} more files are still being identified. Look again shortly.")


def _on_description(dataset: Dataset) -> Iterator[Finding]:
    people = [each for each in dataset.creators if not agents.is_organisation(each)]
    without_orcid = [each.name for each in people if not each.orcid]
    without_ror = [each.name for each in people if not any(place.ror for place in each.affiliations)]
    reachable = dataset.access == Access.OPEN or any(each.email for each in dataset.contacts)
    advice = [
        (
            "description",
            len(dataset.description or "") >= GOOD_DESCRIPTION_LENGTH,
            f"Describe the data in at least {GOOD_DESCRIPTION_LENGTH} characters, so that search engines list it.",
        ),
        ("keywords", dataset.keywords, "Add keywords that others would search for."),
        ("creators", not without_orcid, f"Add the ORCID iD of {'; '.join(without_orcid[:5])}."),
        ("creators", not without_ror, f"Add an affiliation with its ROR id for {'; '.join(without_ror[:5])}."),
        ("license", all(each.spdx for each in dataset.licenses), "A standard licence is easier to reuse under."),
        ("contacts", reachable, "Add a contact with an e-mail address, whom readers can ask for the closed files."),
        ("disciplines", dataset.disciplines, "Name the discipline."),
        ("related", dataset.related, "Link to the article, software or source data that belongs with it."),
        ("funding", dataset.funding, "Name the funder and the grant, if there is one."),
        ("places", dataset.places or dataset.periods, "Say where and when the data was collected."),
        ("languages", dataset.languages, "Give the language of the data."),
    ]
    yield from (Finding(field, message) for field, satisfied, message in advice if not satisfied)
