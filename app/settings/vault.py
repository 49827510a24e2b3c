from pydantic import ByteSize, Field

from app.settings.section import Bytes, Section, Words


class VaultSettings(Section):
    vault_url: str | None = Field(None, repr=False, description="A folder or an `s3://` URL. Default: `DATA/vault`.")
    vault_depositors: Words = Field(
        [], description="The usernames that may deposit over SWORD, beside administrators. Default: every account."
    )
    vault_max_bytes: Bytes = Field(1024**4, gt=0, description="The most that one deposit may hold, sent or unpacked.")
    vault_max_files: int = Field(200_000, gt=0, description="The most files that one deposit may hold.")
    vault_quota: ByteSize = Field(
        ByteSize(100 * 1000**3), description="What one account may keep in the vault, such as `2TB`."
    )
    vault_draft_days: float = Field(30, gt=0, description="How long a deposit in progress is kept without a change.")
    replica_url: str | None = Field(
        None, repr=False, description="A folder or an `s3://` URL for a second copy of the vault and of all files."
    )
    replica_urls: Words = Field([], repr=False, description="The same for further copies.")
    fixity_schedule: str = Field(
        "weekly", description="When every checksum is verified: cron fields, a word, or `never`."
    )

    @property
    def replica_locations(self) -> list[str]:
        return [each.rstrip("/") or each for each in (self.replica_url, *self.replica_urls) if each]
