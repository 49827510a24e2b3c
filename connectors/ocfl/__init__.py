"""OCFL 1.1: versioned objects as plain files, on a local disk or in S3."""

from connectors.ocfl.inventory import Damaged, Inventory, User
from connectors.ocfl.locations import open_storage
from connectors.ocfl.root import StorageRoot
from connectors.ocfl.storage import Busy, Storage

__all__ = ["Busy", "Damaged", "Inventory", "Storage", "StorageRoot", "User", "open_storage"]
