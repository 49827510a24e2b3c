from pathlib import Path

from pydantic import Field

from app.settings.section import Section


class CatalogSettings(Section):
    users_create_catalogs: bool = Field(
        True, description="Whether every signed-in user may make a catalog. Otherwise only administrators may."
    )
    catalog_facet_seconds: float = Field(
        5, gt=0, description="How long the public search may count facet values before it answers without the rest."
    )
    search_wait_seconds: float = Field(
        30, gt=0, description="How long a dataset search waits for its index to be built or to catch up."
    )
    search_disciplines: Path | None = Field(None, description="A YAML file that adds to the search's disciplines.")
    usage_metrics: bool = Field(True, description="Whether views and downloads of records are counted.")
    usage_flush_seconds: float = Field(10, gt=0, description="How long usage counts wait in memory to be stored.")
