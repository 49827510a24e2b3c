"""Settings come from a YAML file, `FAIRHAVEN_*` variables and command-line flags; the later source wins."""

import difflib
import re
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError
from pydantic_settings import BaseSettings, EnvSettingsSource, SettingsConfigDict, SettingsError

from app.errors import ConfigurationError
from app.settings.accounts import AccountSettings
from app.settings.catalog import CatalogSettings
from app.settings.fdp import FdpSettings
from app.settings.federation import FederationSettings
from app.settings.harvest import HarvestSettings
from app.settings.identifiers import IdentifierSettings
from app.settings.limits import LimitSettings
from app.settings.metadata import MetadataSettings
from app.settings.pages import PageSettings
from app.settings.preservation import PreservationSettings
from app.settings.recovery import RecoverySettings
from app.settings.repository import RepositorySettings
from app.settings.secrets import SecretSettings
from app.settings.server import ServerSettings
from app.settings.sharing import SharingSettings
from app.settings.sparql import SparqlSettings
from app.settings.store import StoreSettings
from app.settings.vault import VaultSettings
from app.settings.views import ViewSettings
from connectors import text
from connectors.errors import FormatError


class Settings(
    BaseSettings,
    AccountSettings,
    CatalogSettings,
    FdpSettings,
    FederationSettings,
    HarvestSettings,
    IdentifierSettings,
    LimitSettings,
    MetadataSettings,
    PageSettings,
    PreservationSettings,
    RecoverySettings,
    RepositorySettings,
    SecretSettings,
    ServerSettings,
    SharingSettings,
    SparqlSettings,
    StoreSettings,
    VaultSettings,
    ViewSettings,
):
    model_config = SettingsConfigDict(env_prefix="FAIRHAVEN_", env_ignore_empty=True, extra="forbid")


def load_settings(config: Path | None = None, **flags: Any) -> Settings:
    """Return the checked settings from a file, the variables and these flags."""
    given = {name: value for name, value in flags.items() if value is not None}
    try:
        return Settings(**{**(_read_file(config) if config else {}), **EnvSettingsSource(Settings)(), **given})
    except ValidationError as error:
        faults = (": ".join([*map(str, each["loc"]), each["msg"]]) for each in error.errors())
        raise ConfigurationError(f"The settings are not valid. {'; '.join(faults)}") from error
    except SettingsError as error:
        raise ConfigurationError(f"The settings are not valid: {error}. Write that variable as JSON.") from error


def _read_file(config: Path) -> dict[str, Any]:
    try:
        # Text copied from a web page brings no-break spaces, which YAML does not take for spaces.
        content = yaml.safe_load(text.decode(config.read_bytes()).replace(":\u00a0", ": ")) or {}
    except (OSError, FormatError, yaml.YAMLError) as error:
        raise ConfigurationError(f"{config} cannot be read: {error}") from error
    if not isinstance(content, dict):
        raise ConfigurationError(f"{config} must hold lines of the form `name: value`.")
    return {_setting_name(str(key), config): value for key, value in content.items() if value is not None}


def _setting_name(key: str, config: Path) -> str:
    """Accept public_url, PUBLIC_URL, public-url and publicUrl alike."""
    name = re.sub(r"(?<=[a-z])(?=[A-Z])|-", "_", key.strip()).lower()
    if name in Settings.model_fields:
        return name
    close = difflib.get_close_matches(name, Settings.model_fields, n=1)
    hint = f" Did you mean {close[0]}?" if close else ""
    raise ConfigurationError(f"{config}: there is no setting {key}.{hint}")
