"""Filling the gaps in a landing page's description from the RO-Crate among its files."""

from collections.abc import Sequence

from connectors import formats
from connectors.dataset import Dataset
from connectors.errors import FormatError
from connectors.folders.description import MAX_BYTES
from connectors.formats.ro_crate.writer import FILE_NAME
from connectors.signposting.description import Description
from connectors.signposting.items import Saved


def complete(description: Description, saved: Sequence[Saved]) -> None:
    """Take from the crate what the page does not say. One that cannot be read only leaves a note."""
    crate = next((each for each in saved if each.name == FILE_NAME), None)
    if crate is None:
        return
    try:
        if crate.size > MAX_BYTES:
            raise FormatError(f"It is read only up to {MAX_BYTES // 2**20} MiB.")
        read = formats.read(crate.path.read_bytes(), "ro-crate")
    except FormatError as error:
        description.notes.append(f"The description in {FILE_NAME} was not used. {error}")
        return
    for name in Dataset.__struct_fields__:
        if name != "distributions" and not getattr(description.dataset, name):
            setattr(description.dataset, name, getattr(read, name))
