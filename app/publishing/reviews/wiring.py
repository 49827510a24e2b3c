from app.catalog import files, review_hooks
from app.catalog.record import RecordChanged
from app.publishing import collection_access
from app.publishing.reviews import review_check
from app.store.hub import Hub


def wire(hub: Hub) -> None:
    check = review_hooks.ReviewCheck(review_check.admit, review_check.is_waiting, review_check.waiting_for)
    review_hooks.checks(hub).append(check)
    files.admissions(hub).append(collection_access.admits_reviewer)
    hub.events.subscribe(RecordChanged, review_check.drop_overtaken)
