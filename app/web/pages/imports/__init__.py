"""Importing a dataset from another repository: give its address, choose files, follow the progress."""

from app.web.pages.imports import handlers
from app.web.pages.navigation import Link

HANDLERS = handlers.HANDLERS
NAVIGATION = [Link("Imports", "/imports", "account", 60)]
