from app.catalog import files
from app.catalog.record import RecordChanged
from app.catalog.sharing import gate, grants, notices, reviews, submitting
from app.store.hub import Hub
from app.store.jobs import PATIENTLY, JobKind


def wire(hub: Hub) -> None:
    files.admissions(hub).extend([grants.admits, reviews.admits, submitting.admits_reviewer])
    hub.events.subscribe(RecordChanged, gate.drop_overtaken)
    hub.events.subscribe(gate.ReviewDecided, submitting.follow_review)
    hub.jobs.register(JobKind(grants.ExpireAccess, grants.expire, PATIENTLY))
    hub.jobs.register(JobKind(notices.MailNotice, notices.mail, PATIENTLY, at_once=1))
