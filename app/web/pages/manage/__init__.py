"""The pages of stewards and administrators, below /manage."""

from app.web.pages import navigation
from app.web.pages.manage import (
    archives,
    audit,
    catalogs,
    fixity,
    formats,
    harvest_runs,
    harvest_sources,
    holdings,
    invitations,
    maintenance,
    notifications,
    overview,
    peers,
    preservation,
    quotas,
    setup,
    takedowns,
    users,
    vault,
    wording,
)

HANDLERS = [
    *overview.HANDLERS,
    *preservation.HANDLERS,
    *notifications.HANDLERS,
    *peers.HANDLERS,
    *archives.HANDLERS,
    *holdings.HANDLERS,
    *catalogs.HANDLERS,
    *harvest_sources.HANDLERS,
    *harvest_runs.HANDLERS,
    *vault.HANDLERS,
    *fixity.HANDLERS,
    *formats.HANDLERS,
    *setup.HANDLERS,
    *users.HANDLERS,
    *invitations.HANDLERS,
    *quotas.HANDLERS,
    *takedowns.HANDLERS,
    *audit.HANDLERS,
    *maintenance.HANDLERS,
]
NAVIGATION = [navigation.Link("Manage", "/manage", order=90)]
FILTERS = wording.FILTERS
