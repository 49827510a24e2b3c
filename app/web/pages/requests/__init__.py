"""Access requests, reviews and notices."""

from app.web.pages.navigation import Link
from app.web.pages.requests import access_requests, b2share, dataset_access, notices, reviews

HANDLERS = [
    *dataset_access.HANDLERS,
    *access_requests.HANDLERS,
    *b2share.HANDLERS,
    *notices.HANDLERS,
    *reviews.HANDLERS,
]
NAVIGATION = [Link("Requests", "/access-requests", order=60), Link("B2SHARE scripts", "/b2share", "account", 60)]
