from pydantic import Field, FilePath

from app.settings.section import Section


class PageSettings(Section):
    site_logo: FilePath | None = Field(None, description="An SVG, PNG or JPEG file to show beside the site's name.")
    site_tagline: str = Field(
        "Research data that can be found, cited and trusted to last.",
        description="The sentence under the site's name on the home page.",
    )
    site_colour: str | None = Field(
        None, pattern=r"^#[0-9A-Fa-f]{6}$", description="The colour of links and buttons, in hexadecimal."
    )
    site_about: str | None = Field(None, description="The text of the page About, in Markdown.")
    site_terms: str | None = Field(None, description="The terms of use, in Markdown.")
    site_privacy: str | None = Field(None, description="The privacy statement, in Markdown.")
