from app.errors import ConfigurationError
from app.publishing.inspection import viruses
from app.store.hub import Hub
from connectors.errors import FormatError


def wire(hub: Hub) -> None:
    hub.on_start.append(_require_usable_scanner_address)


def _require_usable_scanner_address(hub: Hub) -> None:
    try:
        viruses.scanner(hub)
    except FormatError as error:
        raise ConfigurationError(f"CLAMD_URL: {error}") from error
