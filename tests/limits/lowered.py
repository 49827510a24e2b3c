"""The limits that are tried at a small value, for each of the hubs. The page is compared with the real value."""

from pkgutil import resolve_name
from typing import NamedTuple

from app.settings import Settings


class Limit(NamedTuple):
    real: float | None
    tried: float
    setting: str | None = None


def default(name):
    value = Settings.model_fields[name].default
    return Limit(value, value, name)


class Lowered:
    def __init__(self):
        self.settings, self.constants = {}, {}

    def setting(self, name, value):
        self.settings[name] = value
        return default(name)._replace(tried=value)

    def constant(self, path, value):
        self.constants[path] = value
        return Limit(resolve_name(path), value)


# The hub `at`: small sizes and counts, and real times.
small = Lowered()
REQUESTS = small.setting("requests_per_minute", 20)
FILE_BYTES = small.setting("max_file_size", 100_000)
QUOTA = small.setting("default_quota", 1_000_000)
FREE_GROWTH = small.constant("connectors.rdf_limits:FREE_CHARACTERS", 1_000_000)
VIOLATIONS = small.constant("app.metadata.violations:MAX_REPORTED", 20)
SPARQL_MEMORY = small.setting("sparql_memory_bytes", 128 * 1024**2)
SPARQL_ANSWER = small.setting("sparql_result_bytes", 50_000)
SPARQL_AT_ONCE = small.setting("sparql_queries_at_once", 1)
FRAGMENT_FILE = small.setting("fdp_fragment_file_bytes", 20_000)
NOTICES = small.constant("app.publishing.notifications:MAX_PER_HOUR", 2)
OAI_RECORDS = small.setting("oai_page_size", 3)
OAI_BYTES = small.constant("app.oai.lists:MAX_PAGE_BYTES", 20_000)
NOTIFICATIONS = small.setting("inbox_notifications_per_minute", 5)
VAULT_BYTES = small.setting("vault_max_bytes", 200_000)
VAULT_FILES = small.setting("vault_max_files", 20)
VAULT_QUOTA = small.setting("vault_quota", 1000)
VAULT_UPLOADS = small.constant("app.preservation.vault.deposits:MAX_PARTS", 3)
HARVESTED_BYTES = small.setting("harvest_max_document_bytes", 50_000)
HARVESTED_DOCUMENTS = small.setting("harvest_max_documents", 4)
CATALOG_STATEMENTS = small.constant("app.harvest.source_catalogs:MAX_STATEMENTS", 50)
OFFERED_BYTES = small.setting("preservation_max_bytes", 1000)
OFFERED_FILES = small.setting("preservation_max_files", 3)
IMPORTED_BYTES = small.setting("import_max_size", 2000)
IMPORTED_FILES = small.setting("import_max_files", 4)
LINK_SET_BYTES = small.constant("connectors.signposting.discovery:MAX_LINK_SET_BYTES", 30_000)
DESCRIPTION_BYTES = small.constant("connectors.signposting.description:MAX_DOCUMENT_BYTES", 40_000)
REMOTE_WAIT = small.constant("app.exchange.federation.remotes:_PATIENCE_SECONDS", 0.2)
REMOTE_BYTES = small.constant("app.exchange.federation.remotes:MAX_DOCUMENT_BYTES", 60_000)
EXTRA_BYTES = small.setting("extra_storage_quota", 3000)

# The hub `hasty`: short times, and real sizes. What is within a time limit pauses for `MOMENT`.
short = Lowered()
MOMENT, SECONDS, NO_TIME = 0.2, 2, 1e-9
# First, since other modules import these by name.
CALL_SECONDS = short.constant("connectors.http:DOCUMENT_SECONDS", SECONDS)
CALL_BYTES = short.constant("connectors.http:MAX_DOCUMENT_BYTES", 70_000)
HEAD_SECONDS = short.constant("app.web.server:HEAD_SECONDS", SECONDS)
BODY_SECONDS = short.setting("body_idle_seconds", SECONDS)
WRITE_SECONDS = short.setting("write_wait_seconds", SECONDS)
PAGE_SECONDS = short.setting("view_page_seconds", NO_TIME)
COUNT_SECONDS = short.setting("view_count_seconds", NO_TIME)
SEARCH_SECONDS = short.setting("search_seconds", NO_TIME)
FACET_SECONDS = short.setting("catalog_facet_seconds", NO_TIME)
SPARQL_SECONDS = short.setting("sparql_seconds", SECONDS)
SPARQL_WAIT = short.setting("sparql_wait_seconds", SECONDS / 4)
short.setting("sparql_queries_at_once", 1)
SOURCE_SECONDS = short.setting("harvest_timeout_seconds", SECONDS)
short.setting("harvest_attempts", 1)
REMOTE_SECONDS = short.setting("remote_timeout_seconds", SECONDS)

# The hub `index`. It is apart, so that no generated request can ping one that calls out.
listing = Lowered()
PINGS = listing.setting("fdp_index_pings", 3)
WAITING_ENTRIES = listing.constant("app.fdp.index.entries:MAX_PENDING", 4)
CHECKED_BYTES = listing.constant("app.fdp.index.checks:_MAX_BYTES", 20_000)
CHECK_SECONDS = listing.constant("app.fdp.index.checks:_SECONDS", SECONDS)
