from pathlib import Path

from pydantic import Field

from app.settings.section import Section


class RecoverySettings(Section):
    transaction_log: Path | None = Field(
        None, description="The transaction log's folder, best on another disk. Default: `DATA/log`."
    )
    transaction_log_days: float = Field(30, ge=0, description="How far back the transaction log reaches at least.")
    backup_folder: Path | None = Field(None, description="Where the hub backs itself up to. Best on another disk.")
    backup_schedule: str = Field("daily", description="When it does so: cron fields, a word, or `never`.")
