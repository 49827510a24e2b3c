"""A SWORD client that moves a deposit forward one step at a time, so that its caller can save each step."""

from pkgutil import resolve_name

from connectors.errors import FormatError
from connectors.http import Outbound
from connectors.sword.client import Client
from connectors.sword.deposit import Archive, Deposit, DepositUnknown, Status, Submission

__all__ = ["DIALECTS", "Archive", "Client", "Deposit", "DepositUnknown", "Status", "Submission", "connect"]


def _client(name: str) -> type[Client]:
    client: type[Client] = resolve_name(f"{__name__}.dialects.{name}")
    return client


# By protocol and dialect, as an archive is registered: the module in `dialects`, and its class.
DIALECTS = {
    ("sword2", "generic"): _client("generic:Generic"),
    ("sword2", "dans"): _client("dans:Dans"),
    ("sword2", "dataverse"): _client("dataverse:Dataverse"),
    ("sword2", "dspace"): _client("dspace:DSpace"),
    ("sword3", "generic"): _client("version3:Version3"),
}


def connect(outbound: Outbound, archive: Archive) -> Client:
    """Nothing is sent yet. Raises `FormatError` for a dialect or an option that cannot be used."""
    if not (dialect := DIALECTS.get((archive.protocol, archive.dialect))):
        known = ", ".join(" ".join(each) for each in DIALECTS)
        raise FormatError(f"There is no dialect {archive.dialect} of {archive.protocol}. Choose one of: {known}.")
    return dialect(outbound, archive)
