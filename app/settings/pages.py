from pydantic import Field, FilePath

from app.settings.section import Section


class PageSettings(Section):
    site_logo: FilePath | None = Field(None, description="An SVG, PNG or JPEG file to show beside the site's name.")
    site_tagline: str = Field(
        "Research data that can be found, cited and trusted to last.",
        description="The sentence under the site's name on the home page.",
    )
