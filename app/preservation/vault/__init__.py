"""The built-in archive: one OCFL object for each dataset, one version for each deposit, and the fixity audits."""

from app.preservation.vault.depositors import own_archive

__all__ = ["own_archive"]
