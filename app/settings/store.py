from pathlib import Path

from pydantic import Field

from app.settings.section import Section


class StoreSettings(Section):
    database_url: str | None = Field(
        None, repr=False, description="A PostgreSQL URL. Default: SQLite in the data folder."
    )
    blob_url: str | None = Field(None, repr=False, description="Where file content is kept. Default: `DATA/blobs`.")
    audit_log_root: Path | None = Field(None, description="The folder of the audit log. Default: `DATA/audit`.")
    job_threads: int = Field(8, ge=0, description="Background jobs run at once per process; 0 leaves them to `worker`.")
    job_lease_seconds: float = Field(30, gt=0, description="How long a dead process's job waits for another.")
    job_retry_scale: float = Field(1, gt=0, description="A factor on every wait between a job's attempts.")
    drain_seconds: int = Field(20, ge=1, description="How long a stopping process waits for requests and jobs.")
