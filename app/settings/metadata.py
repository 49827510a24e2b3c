from pathlib import Path

from pydantic import Field, field_validator

from app.settings.section import Section


class MetadataSettings(Section):
    vocabulary: Path | None = Field(None, description="The site's SHACL model. Default: the example model.")
    csv_code_page: str | None = Field(
        None, description="The encoding of uploaded CSV that is not Unicode, such as `cp1250`. Default: work it out."
    )

    @field_validator("csv_code_page")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            b"test".decode(name or "utf-8")
        except LookupError:
            raise ValueError(f"there is no encoding {name}") from None
        return name
