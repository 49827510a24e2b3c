"""Short-lived credentials that open the files of one dataset and nothing else."""

from datetime import timedelta

from app.accounts import access_tokens
from app.catalog.files import DatasetPass
from app.errors import Unauthenticated
from app.store.transaction import Reader

PREFIX = "fhpass_"
_PURPOSE = "dataset-pass"


def issue(db: Reader, record_id: str, lifetime: timedelta) -> str:
    """Make a token that opens one dataset's files.

    The caller answers for it that someone who may read these files asked for this.
    """
    return PREFIX + access_tokens.sign(db, _PURPOSE, {"sub": record_id}, int(lifetime.total_seconds()))


def holder(db: Reader, token: str) -> DatasetPass:
    """Return what a token opens, or raise Unauthenticated."""
    claims = access_tokens.verify(db, _PURPOSE, token.removeprefix(PREFIX))
    if not claims:
        raise Unauthenticated("The dataset pass is not valid, or has expired.")
    return DatasetPass(claims["sub"])
