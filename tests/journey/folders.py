"""The folder that the journeys publish."""

CONTENTS = {
    "README.txt": b"Counts of bees at two sites.\n",
    "empty.dat": b"",
    "raw data/counts 2024.csv": b"site,count\nA,7\n",
    "raw data/données d'été/mesures é.bin": bytes(range(256)) * 300,
}
CITATION_CFF = """\
cff-version: 1.2.0
message: Please cite this.
type: dataset
title: Wild bees along three transects
authors:
  - family-names: Researcher
    given-names: Example
    orcid: https://orcid.org/0000-0002-1825-0097
    affiliation: Example Institute
    email: researcher@example.org
  - name: Example Field Station
version: 1.10
date-released: 2024-05-01
license: CC-BY-4.0
keywords: [bees, transects]
"""


def write_folder(folder, contents):
    for name, content in contents.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    return folder
