from pydantic import ByteSize, Field

from app.settings.section import Section


class RepositorySettings(Section):
    max_file_size: ByteSize = Field(ByteSize(2**40), ge=1, description="The largest file accepted, such as `50GB`.")
    default_quota: ByteSize | None = Field(
        None, description="What a workspace without a quota of its own may store, such as `2TB`. Default: no limit."
    )
    upload_expiry_hours: float = Field(168, gt=0, description="How long an idle resumable upload is kept.")
    share_link_max_days: float = Field(365, gt=0, description="The longest life of a share link.")
    reclaim_schedule: str = Field("daily", description="When content that nothing refers to is removed, or `never`.")
    reclaim_grace_hours: float = Field(24, ge=0, description="How old such content must be before it is removed.")
