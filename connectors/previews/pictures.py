"""PDF pages and TIFF images, drawn as pictures that any browser shows."""

import base64
import io
import math
from typing import TYPE_CHECKING, BinaryIO

from connectors.previews.blocks import Block, counted, note

if TYPE_CHECKING:
    from PIL.Image import Image

MAX_PAGES = 5
_PIXELS = 1200
# Of a measurement's values, this share at either end may be outliers that would leave the rest one grey.
_CLIPPED = 0.005
_SAMPLES = 100_000


def of_pdf(content: BinaryIO) -> list[Block]:
    import pypdfium2

    document = pypdfium2.PdfDocument(content)
    blocks = [note(_share("page", len(document)))]
    for number in range(min(len(document), MAX_PAGES)):
        page = document[number]
        drawn = page.render(scale=_PIXELS / max(page.get_size()), may_draw_forms=False).to_pil()
        blocks.append(_picture(drawn, f"Page {number + 1}"))
    return blocks


def of_tiff(content: BinaryIO) -> list[Block]:
    from PIL import Image

    # The process's own limits hold instead.
    Image.MAX_IMAGE_PIXELS = None
    image = Image.open(content, formats=["TIFF"])
    frames = getattr(image, "n_frames", 1)
    blocks = [note(f"{image.width:,} × {image.height:,} pixels. {_share('image', frames)}")]
    for number in range(min(frames, MAX_PAGES)):
        image.seek(number)
        if image.mode[0] in "IF":
            shown, low, high = _stretched(image)
            blocks += [_picture(shown, f"Image {number + 1}"), note(f"Black is {low:g} and white is {high:g}.")]
        else:
            shown = image.convert("RGBA" if image.has_transparency_data else "RGB")
            shown.thumbnail((_PIXELS, _PIXELS))
            blocks.append(_picture(shown, f"Image {number + 1}"))
    return blocks


def _stretched(image: "Image") -> tuple["Image", float, float]:
    """Spread 16-bit or floating-point values over the greys, since they seldom use their type's range."""
    from PIL.Image import Resampling

    scale = min(1, _PIXELS / max(image.size))
    size = max(1, round(image.width * scale)), max(1, round(image.height * scale))
    small = image.convert("F").resize(size, Resampling.NEAREST)
    values = memoryview(small.tobytes()).cast("f")
    # GDAL names in a tag of its own the value that stands for no data.
    absent = str(getattr(image, "tag_v2", {}).get(42113, "nan")).strip("\0 ") or "nan"
    sample = values[:: max(1, len(values) // _SAMPLES)]
    known = sorted(
        each for each in sample if math.isfinite(each) and not math.isclose(each, float(absent), rel_tol=1e-6)
    )
    skipped = int(len(known) * _CLIPPED)
    low, high = (known[skipped], known[-1 - skipped]) if known else (0, 0)
    factor = 255 / ((high - low) or 1)
    return small.point(lambda value: value * factor - low * factor).convert("L"), low, high


def _picture(image: "Image", words: str) -> Block:
    packed = io.BytesIO()
    image.save(packed, "WEBP", quality=80, method=1)
    return Block("picture", words, drawing=[f"data:image/webp;base64,{base64.b64encode(packed.getvalue()).decode()}"])


def _share(noun: str, total: int) -> str:
    return f"{counted(total, noun)}{f', of which the first {MAX_PAGES} are shown' if total > MAX_PAGES else ''}."
