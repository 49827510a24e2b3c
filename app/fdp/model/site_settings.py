"""The reference implementation's settings. Tools that set a profile up read them and write them back first of all."""

from typing import Any

from msgspec import field

from app.accounts.user import User, require_admin
from app.errors import DomainError
from app.fdp.model import entries
from app.fdp.model.entries import Entry, Part, Text
from app.store.transaction import Reader, Transaction
from connectors.formats.values import identifiers


class Ping(Part):
    enabled: bool = True
    endpoints: list[Text] = field(default_factory=list)


class Search(Part):
    filters: list[Any] = field(default_factory=list)


class Source(Part):
    rdf_type: Text
    sparql_endpoint: Text
    sparql_query: str


class Autocomplete(Part):
    search_namespace: bool = True
    sources: list[Source] = field(default_factory=list)


class Forms(Part):
    autocomplete: Autocomplete = field(default_factory=Autocomplete)


class Metric(Part):
    metric_uri: Text
    resource_uri: Text


class SiteSettings(Entry, kw_only=True):
    kind = "settings"

    app_title: Text | None = None
    app_subtitle: Text | None = None
    metadata_metrics: list[Metric] = field(default_factory=list)
    ping: Ping = field(default_factory=Ping)
    search: Search = field(default_factory=Search)
    forms: Forms = field(default_factory=Forms)

    @property
    def without_effect(self) -> list[str]:
        """What is set, and is kept for the reference's clients, but changes nothing here."""
        parts = {
            "a title for the application": self.app_title or self.app_subtitle,
            "FAIR metrics": self.metadata_metrics,
            "search filters": self.search.filters,
            "SPARQL sources for suggestions (load a vocabulary instead)": self.forms.autocomplete.sources,
        }
        return [name for name, value in parts.items() if value]


def of(db: Reader) -> SiteSettings:
    return entries.get(db, SiteSettings, "") or SiteSettings()


def replace(tx: Transaction, user: User, given: SiteSettings) -> None:
    require_admin(user)
    if odd := [each for each in given.ping.endpoints if not identifiers.url(each)]:
        raise DomainError(f"ping.endpoints: {odd[0]!r} is not the address of an index.")
    if given != of(tx):
        entries.put(tx, "", given)
        tx.audit("FDP_SETTINGS_UPDATE")
