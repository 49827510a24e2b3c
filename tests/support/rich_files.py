"""Small files of the kinds that have a preview, made by the libraries that researchers use."""

import base64
import io
import json
import struct
import wave
import zipfile
from datetime import date

import openpyxl
import pandas
from PIL import Image, ImageDraw

SCRIPT = "<script>console.error('ran')</script>"
README = f"""\
# Wild bees {SCRIPT}

[![Badge](https://badges.example.org/a.svg)](https://example.org) Counted along *three* transects ~~twice~~. See
[the counts](counts.csv), [the raw files](raw), [the method](#method) and www.example.org.

| Column | Meaning |
|---|--:|
| site | Where |

<img src="figures/my map.png" width="200" onerror="console.error('ran')"> ![Map](./figures/my%20map.png)

## Method

> [!NOTE]
> Only on dry days.[^1]

- [x] Walk
- [ ] [Run](javascript:alert(1)), or <a href="../../etc/passwd">leave</a>

[^1]: Below 1 mm.
"""


def _saved(write):
    content = io.BytesIO()
    write(content)
    return content.getvalue()


def picture(kind="PNG", **options):
    image = Image.new("RGB", (320, 160), "white")
    ImageDraw.Draw(image).line([(10, 150), (110, 60), (200, 90), (310, 10)], "teal", 4)
    return _saved(lambda content: image.save(content, kind, **options))


def measurement():
    """16 bits, of which only the values 1000 to 1199 are used."""
    values = struct.pack("<20000H", *(1000 + column for _ in range(100) for column in range(200)))
    return _saved(lambda content: Image.frombytes("I;16", (200, 100), values).save(content, "TIFF"))


def notebook():
    png = base64.b64encode(picture()).decode()
    outputs = [
        {"output_type": "stream", "text": ["\x1b[31mloaded\x1b[0m\n"]},
        {"output_type": "display_data", "data": {"image/png": png, "text/plain": "<Figure>"}},
        {"output_type": "execute_result", "data": {"text/html": f"{SCRIPT}<table><tr><td>Tern</td></tr></table>"}},
        {"output_type": "display_data", "data": {"application/javascript": "console.error('ran')"}},
    ]
    cells = [
        {"cell_type": "markdown", "source": ["# Analysis\n", SCRIPT]},
        {"cell_type": "code", "source": "plot(counts)", "outputs": outputs},
    ]
    return json.dumps({"nbformat": 4, "cells": cells, "metadata": {"language_info": {"name": "python"}}}).encode()


def workbook():
    book = openpyxl.Workbook()
    book.active.title = "Counts"
    for row in (("site", "count", "day"), ("North", 7, date(2024, 5, 1)), ("South", 2.5, date(2024, 5, 2))):
        book.active.append(row)
    book.create_sheet("Notes").sheet_state = "hidden"
    return _saved(book.save)


def parquet():
    frame = pandas.DataFrame(
        {"site": ["North", "South"], "count": [7, 2], "at": pandas.to_datetime(["2024-05-01"] * 2)}
    )
    return _saved(frame.to_parquet)


def archive():
    def write(content):
        with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as packed:
            packed.writestr("inner/zeros.bin", bytes(1_000_000))

    return _saved(write)


def geojson():
    shapes = {
        "Meadow": {"type": "Polygon", "coordinates": [[[5.0, 52.0], [5.2, 52.0], [5.15, 52.1], [5.0, 52.0]]]},
        "Transect": {"type": "LineString", "coordinates": [[5.0, 52.1], [5.3, 52.05]]},
        "Nest": {"type": "Point", "coordinates": [5.25, 52.1, 3]},
    }
    features = [{"type": "Feature", "properties": {"name": name}, "geometry": each} for name, each in shapes.items()]
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()


def sound():
    def write(content):
        with wave.open(content, "wb") as recording:
            recording.setparams((1, 1, 8000, 0, "NONE", ""))
            recording.writeframes(bytes([128]) * 8000)

    return _saved(write)


def every_kind():
    return {
        "README.md": README.encode(),
        "counts.csv": b"site,count,share,day,code\nA,7,0.5,2024-05-01,x\nB,,1,2024-05-02,y\n",
        "figures/my map.png": picture(),
        "raw/windows.csv": "Counts of 2024\nsite;value;site\nCafé;1,5;a\n".encode("cp1252"),
        "raw/scan.tif": measurement(),
        "raw/call.wav": sound(),
        "raw/older.zip": archive(),
        "paper.pdf": picture("PDF"),
        "analysis.ipynb": notebook(),
        "book.xlsx": workbook(),
        "rows.parquet": parquet(),
        "sites.geojson": geojson(),
    }
