"""An example dataset as a bag, and third-party judges of what is stored."""

import zipfile

import bagit

from connectors.bags import BagContents, PayloadFile, write_bag
from connectors.dataset import Agent, Dataset, Date, Identifier, License, Organisation, Subject, Text

FILES = {"counts.csv": b"site,count\nA,7\n", "field notes/été.txt": "déjà vu\n".encode(), "empty": b""}
OPTIONS = {"contact_email": "steward@example.org"}


def example_dataset(title="Bird counts <2025> & more"):
    return Dataset(
        identifiers=[Identifier("10.5072/birds", "DOI")],
        landing_page="https://repository.example.org/datasets/42",
        titles=[Text(title)],
        descriptions=[Text("Counts by site.\nAccess-Rights: open")],
        creators=[
            Agent("Researcher, Example", orcid="0000-0002-1825-0097", affiliations=[Organisation("Example Institute")]),
            Agent("Example Consortium", kind="Organizational"),
            Agent("Example Steward"),
        ],
        publisher=Organisation("Example Institute"),
        year=2025,
        dates=[Date("2025-03-01T10:00:00Z", "Issued")],
        resource_type_general="Dataset",
        keywords=[Subject("birds")],
        languages=["en"],
        licenses=[License("CC BY 4.0", "https://creativecommons.org/licenses/by/4.0/")],
    )


def make_bag(target, files=FILES, *, profile="bagit", dataset=None, options=OPTIONS, **contents):
    payload = [PayloadFile.of(content, name) for name, content in files.items()]
    return write_bag(target, BagContents(dataset or example_dataset(), payload, **contents), profile, options)


def unzip_bag(zipped, folder):
    """Unzip a path or file object, have `bagit` validate it, and return the bag's folder."""
    with zipfile.ZipFile(zipped) as archive:
        archive.extractall(folder)
    [top] = folder.iterdir()
    bagit.Bag(str(top)).validate()
    return top


def files_below(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def require_valid_ocfl(root):
    """Have `ocfl-py` judge every object of a storage root, warnings included. Returns their folders."""
    import ocfl

    objects = sorted(root.glob("???/???/???/*"))
    for folder in objects:
        passed, validator = ocfl.Object().validate(objdir=str(folder), log_warnings=True)
        assert (passed, str(validator)) == (True, "")
    return objects
