"""Access requests, reviews and notices."""

from app.web.pages.navigation import Link
from app.web.pages.sharing import asking, deciding, depositing, notices, reviews

HANDLERS = [*asking.HANDLERS, *deciding.HANDLERS, *depositing.HANDLERS, *notices.HANDLERS, *reviews.HANDLERS]
NAVIGATION = [Link("Requests", "/access-requests", order=60), Link("B2SHARE scripts", "/b2share", "account", 60)]
