import re
from pathlib import Path

from pydantic import Field, field_validator

from app.settings.section import Bytes, Section, Words


class PreservationSettings(Section):
    preservation_scratch: Path | None = Field(
        None, description="Where the bot keeps downloads and bags while it works. Default: `DATA/preservation`."
    )
    preservation_free_bytes: Bytes = Field(
        256 * 2**20, ge=0, description="Disk space that the bot leaves free. Below it, the bot waits."
    )
    preservation_max_bytes: Bytes = Field(2**40, ge=0, description="The largest dataset that the bot takes.")
    preservation_max_files: int = Field(200_000, ge=0, description="The most files that the bot takes in one dataset.")
    preservation_jobs: int = Field(3, ge=1, description="How many Offers one process works on at once.")
    preservation_deadline_days: float = Field(
        30, gt=0, description="How long a bot may take to answer an Offer, and an archive to finish a deposit."
    )
    inbox_notifications_per_minute: int = Field(
        3000, ge=1, description="How many notifications one peer may send in a minute."
    )
    published_properties: Words = Field(
        [], description="Properties of files and folders that are published with them, beside description and keywords."
    )
    preferred_formats: Words = Field([], description="PRONOM ids and media types, such as `fmt/11,text/csv,audio/*`.")
    clamd_url: str | None = Field(None, description="The virus scanner: `tcp://host:3310` or `unix:///path`.")
    clamd_max_bytes: Bytes | None = Field(None, gt=0, description="Larger files pass unscanned, and are named as such.")

    @field_validator("preferred_formats")
    @classmethod
    def _are_formats(cls, given: list[str]) -> list[str]:
        if wrong := [each for each in given if not re.fullmatch(r"[\w-]+/([\w.+-]+|\*)", each)]:
            raise ValueError(f"{wrong[0]} is neither a PRONOM id, such as fmt/11, nor a media type")
        return given

    @field_validator("published_properties")
    @classmethod
    def _are_iris(cls, given: list[str]) -> list[str]:
        if wrong := [each for each in given if not re.fullmatch(r"(https?://|urn:)\S+", each)]:
            raise ValueError(f"{wrong[0]} is not a property's full IRI")
        return given
