from pathlib import Path

from pydantic import Field

from app.settings.section import Section


class ViewSettings(Section):
    views: Path | None = Field(None, description="The site's `views.yaml`. Default: the example model's views.")
    view_page_seconds: float = Field(10, gt=0, description="How long one page of a view may take.")
    view_count_seconds: float = Field(
        60, gt=0, description="How long a count, the facets or finding an export's rows may take."
    )
    search_seconds: float = Field(10, gt=0, description="How long a file search or a lookup may take.")
