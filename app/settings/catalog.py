from pydantic import Field

from app.settings.section import Section


class CatalogSettings(Section):
    users_create_catalogs: bool = Field(
        True, description="Whether every signed-in user may make a catalog. Otherwise only administrators may."
    )
    catalog_facet_seconds: float = Field(
        5, gt=0, description="How long the public search may count facet values before it answers without the rest."
    )
    usage_metrics: bool = Field(True, description="Whether views and downloads of records are counted.")
    usage_flush_seconds: float = Field(10, gt=0, description="How long usage counts wait in memory to be stored.")
