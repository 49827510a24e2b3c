from app.catalog import files
from app.catalog.sharing.gate import ReviewDecided
from app.exchange.b2share import documents, freezing
from app.repository.events import NodePurged
from app.store.hub import Hub


def wire(hub: Hub) -> None:
    hub.events.subscribe(ReviewDecided, freezing.follow_review)
    hub.events.subscribe(NodePurged, documents.forget)
    files.admissions(hub).append(freezing.admits_reviewer)
