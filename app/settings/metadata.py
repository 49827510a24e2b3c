from pathlib import Path

from pydantic import Field

from app.settings.section import Section


class MetadataSettings(Section):
    vocabulary: Path | None = Field(None, description="The site's SHACL model. Default: the example model.")
