"""Web images and thumbnails, made from scans."""

import io
import struct
import threading
import warnings
from collections.abc import Collection
from pathlib import Path

from PIL import Image, ImageOps

from zakros.model.refusal import N_, Refusal

READABLE = {
    "image/tiff": "TIFF", "image/jpeg": "JPEG", "image/png": "PNG", "image/jp2": "JPEG2000", "image/gif": "GIF",
    "image/webp": "WEBP",
}  # fmt: skip
LONGER_SIDES = {"web": 2000, "thumbnail": 240}  # largest first: each is made from the one before
MOST_MEGAPIXELS = 170
_CONVERTING = threading.Lock()  # one scan can take most of a gigabyte

# We hold a limit of our own, and a scan with an odd tag is no fault to report.
warnings.filterwarnings("ignore", module=r"PIL\.")


def convert(path: Path, name: str, media_type: str, roles: Collection[str]) -> dict[str, bytes]:
    """A JPEG for each role."""
    too_large = Refusal(N_("%(name)s has more than %(number)s megapixels."), name=name, number=MOST_MEGAPIXELS)
    try:
        with _CONVERTING, Image.open(path, formats=[READABLE[media_type]]) as scan:
            if scan.width * scan.height > MOST_MEGAPIXELS * 1_000_000:
                raise too_large
            scan.draft(None, (LONGER_SIDES["web"],) * 2)
            ImageOps.exif_transpose(scan, in_place=True)
            image, made = _flattened(scan), {}
            for role, side in LONGER_SIDES.items():
                image.thumbnail((side, side))
                if role in roles:
                    image.save(written := io.BytesIO(), "JPEG", quality=85)
                    made[role] = written.getvalue()
            return made
    except Image.DecompressionBombError:
        raise too_large from None
    except (OSError, ValueError, SyntaxError, EOFError, TypeError, IndexError, OverflowError, struct.error):
        raise Refusal(N_("The image %(name)s is damaged."), name=name) from None


def _flattened(image: Image.Image) -> Image.Image:
    """Eight bits a channel, on white."""
    if image.mode.startswith("I"):  # convert() would clip 16 bits to white
        return image.convert("I").point(lambda level: level * (1 / 256)).convert("L")
    if image.has_transparency_data:
        return Image.alpha_composite(Image.new("RGBA", image.size, "white"), image.convert("RGBA")).convert("RGB")
    return image if image.mode in ("L", "RGB") else image.convert("L" if image.mode in ("1", "F") else "RGB")
