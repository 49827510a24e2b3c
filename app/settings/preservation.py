from pathlib import Path

from pydantic import Field

from app.settings.section import Bytes, Section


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
