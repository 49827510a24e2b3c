"""A second opinion from `bagit`, the library that most archives will read our bags with."""

import logging

from connectors.bags.names import portable
from connectors.bags.sources import FolderSource
from connectors.bags.tagfiles import Declaration

_MAX_FILES = 10_000  # it would double the memory that a larger bag takes

# Its findings are returned, so they need not be logged as well.
logging.getLogger("bagit").setLevel(logging.CRITICAL)


def reference_objection(source: FolderSource, declaration: Declaration) -> str | None:
    """Have it check structure, tag files and completeness, unless the bag is one that it is known to misjudge."""
    if len(source.sizes) > _MAX_FILES:
        return None
    import bagit

    finds_manifest = any(f"manifest-{name}.txt" in source.sizes for name in bagit.CHECKSUM_ALGOS)
    if not finds_manifest or any(portable(path) != path or "$" in path for path in source.sizes):
        return None
    try:
        bagit.Bag(str(source.root)).validate(completeness_only=True)
    except (bagit.BagError, ValueError, LookupError) as error:
        reason = str(error).replace(f"{source.root.absolute()}/", "").replace(str(source.root.absolute()), "the bag")
        return f"The bagit library refuses this BagIt {declaration.version} bag: {reason}"
    return None
