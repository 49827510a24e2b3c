"""Publishing a collection, and looking after the publication: archiving, versions, usage and withdrawal."""

from app.web.pages.navigation import Link
from app.web.pages.publishing import archiving, editor, listing, managing, peer_review, usage

HANDLERS = [
    *listing.HANDLERS,
    *editor.HANDLERS,
    *managing.HANDLERS,
    *peer_review.HANDLERS,
    *archiving.HANDLERS,
    *usage.HANDLERS,
]
NAVIGATION = [Link("Publications", "/publications", order=30)]
