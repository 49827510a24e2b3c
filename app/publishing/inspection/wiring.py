from app.errors import ConfigurationError
from app.publishing import sync
from app.publishing.inspection import clearance, preferred_formats, viruses
from app.store.hub import Hub
from app.store.jobs import PATIENTLY, JobKind
from connectors.errors import FormatError


def wire(hub: Hub) -> None:
    hub.jobs.register(JobKind(clearance.ScanCollection, clearance.scan_collection, PATIENTLY, at_once=1))
    hub.jobs.register(JobKind(preferred_formats.IdentifyCollection, preferred_formats.identify_collection, at_once=1))
    sync.completions(hub).append(clearance.require_before_opening)
    hub.on_start.append(_require_usable_scanner_address)


def _require_usable_scanner_address(hub: Hub) -> None:
    try:
        viruses.scanner(hub)
    except FormatError as error:
        raise ConfigurationError(f"CLAMD_URL: {error}") from error
