"""Workspaces and their members."""

from app.web.pages.navigation import Link
from app.web.pages.workspaces import overview, workspace

HANDLERS = [*overview.HANDLERS, *workspace.HANDLERS]
NAVIGATION = [Link("Workspaces", "/workspaces", order=20)]
