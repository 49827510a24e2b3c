from pathlib import Path
from typing import Annotated, Any, Literal, Self
from urllib.parse import urlsplit

from pydantic import AfterValidator, BaseModel, BeforeValidator, ByteSize, ConfigDict, Field, SecretStr, model_validator
from pydantic.alias_generators import to_snake

from app.settings.section import Section, Words

EXTRA_STORAGE = "ExtraStorage"


def _web_address(url: str) -> str:
    parts = urlsplit(url)
    if parts.scheme not in ("http", "https") or not parts.hostname:
        raise ValueError(f"{url!r} is not an http or https URL")
    return url


def _base_address(url: str) -> str:
    parts = urlsplit(_web_address(url))
    if parts.query or parts.fragment or "@" in parts.netloc:
        raise ValueError("the URL of a remote has no query, fragment or login; give username and password apart")
    return url


def _as_list(entries: Any) -> Any:
    """Fairspace's configuration keeps the entries under keys that mean nothing."""
    return list(entries.values()) if isinstance(entries, dict) else entries


Name = Annotated[str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9_.-]*$")]
BaseAddress = Annotated[str, AfterValidator(_base_address)]
Credentials = Literal["none", "provider", "hub"]


class _Entry(BaseModel):
    model_config = ConfigDict(extra="forbid")

    @model_validator(mode="before")
    @classmethod
    def _any_spelling(cls, given: Any) -> Any:
        return {to_snake(str(key)): value for key, value in given.items()} if isinstance(given, dict) else given


class Service(_Entry):
    name: str
    url: Annotated[str, AfterValidator(_web_address)]
    icon_name: Name | None = None


class Remote(_Entry):
    name: Name
    label: str = ""
    credentials: Credentials = "none"
    # One account for all of the hub's users, in place of their own.
    token: SecretStr | None = None
    username: str | None = None
    password: SecretStr | None = None

    @property
    def has_shared_account(self) -> bool:
        return bool(self.token or self.username)

    @model_validator(mode="after")
    def _check_remote(self) -> Self:
        self.label = self.label or self.name
        if bool(self.username) != bool(self.password) or (self.token and self.username):
            raise ValueError("give either token, or username and password")
        if self.has_shared_account:
            if "credentials" in self.model_fields_set and self.credentials != "none":
                raise ValueError("give either credentials or a shared account")
            self.credentials = "none"
        return self


class Storage(Remote):
    url: BaseAddress
    search_url: BaseAddress | None = None
    root_directory_iri: str = ""

    @model_validator(mode="after")
    def _default_root(self) -> Self:
        self.root_directory_iri = self.root_directory_iri or self.url
        return self


class MetadataSource(Remote):
    # Without one, the entry only gives this hub's own metadata a label and an icon.
    url: BaseAddress | None = None
    icon_name: Name | None = None
    credentials: Credentials = "provider"


class FederationSettings(Section):
    features: Words = Field([], description="Optional parts to switch on. There is one: `ExtraStorage`.")
    extra_storage_directories: Words = Field(
        ["analysis-export"], min_length=1, description="The extra storage's top directories. Exports go to the first."
    )
    extra_storage_quota: ByteSize = Field(ByteSize(10**10), description="What one user may keep in the extra storage.")
    icons: dict[Name, Path] = Field({}, description="SVG files by name, for services and metadata sources.")
    services: Annotated[list[Service], BeforeValidator(_as_list)] = Field([], description="Links in the menu.")
    storages: Annotated[list[Storage], BeforeValidator(_as_list)] = Field(
        [], description="Other WebDAV servers that users may browse."
    )
    metadata_sources: Annotated[list[MetadataSource], BeforeValidator(_as_list)] = Field(
        [], description="Other Fairhaven or Fairspace servers whose metadata users may browse."
    )
    remote_timeout_seconds: float = Field(65, gt=0, description="How long a storage or metadata source may be silent.")
    import_max_files: int = Field(100_000, ge=1, description="How many files one import by Signposting may have.")
    import_max_size: ByteSize = Field(ByteSize(10**12), ge=1, description="How large one such import may be.")

    @model_validator(mode="after")
    def _check_federation(self) -> Self:
        if unknown := set(self.features) - {EXTRA_STORAGE}:
            raise ValueError(f"features may hold {EXTRA_STORAGE}, not {', '.join(sorted(unknown))}")
        if any("/" in name or name in (".", "..") for name in self.extra_storage_directories):
            raise ValueError("extra_storage_directories holds names, not paths")
        for remotes in (self.storages, self.metadata_sources):
            if len({each.name for each in remotes}) < len(remotes):
                raise ValueError("two storages, or two metadata sources, have the same name")
        with_icons: list[Service | MetadataSource] = [*self.services, *self.metadata_sources]
        if missing := {each.icon_name for each in with_icons if each.icon_name} - set(self.icons):
            raise ValueError(f"icons has no entry {', '.join(sorted(missing))}")
        return self
