"""The registry of instruments."""

from app.web.pages.instruments import editor, landing
from app.web.pages.navigation import Link

HANDLERS = [*landing.HANDLERS, *editor.HANDLERS]
NAVIGATION = [Link("Instruments", "/instruments", "public", 30)]
