"""BagIt: `write_bag` makes a zipped bag in one pass, and `validate_bag` checks a folder or a zip."""

from connectors.bags import PROFILES, BagContents, Package, PayloadFile, Report, files_in, validate_bag, write_bag

__all__ = ["PROFILES", "BagContents", "Package", "PayloadFile", "Report", "files_in", "validate_bag", "write_bag"]
