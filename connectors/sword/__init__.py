"""A SWORD client that moves a deposit forward one step at a time, so that its caller can save each step."""

from connectors.errors import FormatError
from connectors.http import Outbound
from connectors.sword.client import Client
from connectors.sword.deposit import Archive, Deposit, DepositUnknown, Status, Submission
from connectors.sword.dialects.dans import Dans
from connectors.sword.dialects.dataverse import Dataverse
from connectors.sword.dialects.dspace import DSpace
from connectors.sword.dialects.generic import Generic
from connectors.sword.dialects.version3 import Version3

__all__ = ["DIALECTS", "Archive", "Client", "Deposit", "DepositUnknown", "Status", "Submission", "connect"]

DIALECTS: dict[tuple[str, str], type[Client]] = {
    ("sword2", "generic"): Generic,
    ("sword2", "dans"): Dans,
    ("sword2", "dataverse"): Dataverse,
    ("sword2", "dspace"): DSpace,
    ("sword3", "generic"): Version3,
}


def connect(outbound: Outbound, archive: Archive) -> Client:
    """Nothing is sent yet. Raises `FormatError` for a dialect or an option that cannot be used."""
    if not (dialect := DIALECTS.get((archive.protocol, archive.dialect))):
        known = ", ".join(" ".join(each) for each in DIALECTS)
        raise FormatError(f"There is no dialect {archive.dialect} of {archive.protocol}. Choose one of: {known}.")
    return dialect(outbound, archive)
