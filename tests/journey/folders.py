"""The folder that the journeys publish."""

CONTENTS = {
    "README.txt": b"Counts of bees at two sites.\n",
    "empty.dat": b"",
    "raw data/counts 2024.csv": b"site,count\nA,7\n",
    "raw data/données d'été/mesures é.bin": bytes(range(256)) * 300,
}


def write_folder(folder, contents):
    for name, content in contents.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    return folder
