from pydantic import Field

from app.settings.section import Section, Words


class VaultSettings(Section):
    vault_url: str | None = Field(None, repr=False, description="A folder or an `s3://` URL. Default: `DATA/vault`.")
    vault_depositors: Words = Field(
        [], description="The usernames that may deposit over SWORD, beside administrators. Default: every account."
    )
    vault_max_bytes: int = Field(1024**4, gt=0, description="The most that one deposit may hold, sent or unpacked.")
    vault_max_files: int = Field(200_000, gt=0, description="The most files that one deposit may hold.")
    replica_url: str | None = Field(
        None, repr=False, description="A folder or an `s3://` URL for a second copy of the vault and of all files."
    )
    fixity_schedule: str = Field(
        "weekly", description="When every checksum is verified: cron fields, a word, or `never`."
    )
