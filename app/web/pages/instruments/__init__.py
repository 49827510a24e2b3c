"""The registry of instruments."""

from app.web.pages.instruments import editing, showing
from app.web.pages.navigation import Link

HANDLERS = [*showing.HANDLERS, *editing.HANDLERS]
NAVIGATION = [Link("Instruments", "/instruments", "public", 30)]
