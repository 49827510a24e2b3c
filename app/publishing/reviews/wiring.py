from app.catalog import files
from app.catalog.record import RecordChanged
from app.publishing import lifecycle, notifications
from app.publishing.access_requests import grants
from app.publishing.reviews import review_check, reviews
from app.store.hub import Hub
from app.store.jobs import PATIENTLY, JobKind


def wire(hub: Hub) -> None:
    files.admissions(hub).extend([grants.admits, reviews.admits, lifecycle.admits_reviewer])
    hub.events.subscribe(RecordChanged, review_check.drop_overtaken)
    hub.events.subscribe(review_check.ReviewDecided, lifecycle.follow_review)
    hub.jobs.register(JobKind(grants.ExpireAccess, grants.expire, PATIENTLY))
    hub.jobs.register(JobKind(notifications.MailNotice, notifications.mail, PATIENTLY, at_once=1))
