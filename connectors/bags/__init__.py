"""BagIt: write a zipped bag in one pass, validate folders, zips and tars, and unpack within limits."""

from connectors.bags.contents import BagContents, Package, PayloadFile, empty_folders_in, files_in
from connectors.bags.profiles import PROFILES, check_options
from connectors.bags.validator import Report, validate_bag
from connectors.bags.writer import write_bag

__all__ = [
    "PROFILES",
    "BagContents",
    "Package",
    "PayloadFile",
    "Report",
    "check_options",
    "empty_folders_in",
    "files_in",
    "validate_bag",
    "write_bag",
]
