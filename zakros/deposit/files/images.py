"""Web images and thumbnails made from scans, and the pages of a TIFF that holds several."""

import io
import struct
import threading
import warnings
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from PIL import Image, ImageOps

from zakros.model.refusal import N_, Refusal

READABLE = {
    "image/tiff": "TIFF", "image/jpeg": "JPEG", "image/png": "PNG", "image/jp2": "JPEG2000", "image/gif": "GIF",
    "image/webp": "WEBP",
}  # fmt: skip
LONGER_SIDES = {"web": 2000, "thumbnail": 240}  # largest first: each is made from the one before
MOST_MEGAPIXELS = 170
MOST_TIFF_PAGES = 2000
_SUBFILE_TYPE, _REDUCED_OR_MASK = 254, 0b101  # a TIFF tag, and its bits for an image that is no page
_CONVERTING = threading.Lock()  # one scan can take most of a gigabyte

# We hold a limit of our own, and a scan with an odd tag is no fault to report.
warnings.filterwarnings("ignore", module=r"PIL\.")


def convert(path: Path, name: str, media_type: str, roles: Collection[str], frame: int = 0) -> dict[str, bytes]:
    """A JPEG for each role."""
    with _opened(path, name, media_type) as scan:
        scan.seek(frame)
        _check_pixels(scan, name)
        scan.draft(None, (LONGER_SIDES["web"],) * 2)
        ImageOps.exif_transpose(scan, in_place=True)
        image, made = _flattened(scan), {}
        for role, side in LONGER_SIDES.items():
            image.thumbnail((side, side))
            if role in roles:
                image.save(written := io.BytesIO(), "JPEG", quality=85)
                made[role] = written.getvalue()
        return made


def tiff_frames(path: Path, name: str) -> list[int]:
    """The places of a TIFF's pages among its images, which may also be previews."""
    frames: list[int] = []
    with _opened(path, name, "image/tiff") as scan:
        for at in range(MOST_TIFF_PAGES + 1):
            try:
                scan.seek(at)
            except EOFError:
                return frames
            if not scan.getexif().get(_SUBFILE_TYPE, 0) & _REDUCED_OR_MASK:
                frames.append(at)
    raise too_many_pages(name)


def too_many_pages(name: str) -> Refusal:
    return Refusal(N_("%(name)s has more than %(number)s pages."), name=name, number=MOST_TIFF_PAGES)


def tiff_page(path: Path, name: str, frame: int) -> bytes:
    """One page as a TIFF of its own, with no loss."""
    with _opened(path, name, "image/tiff") as scan:
        scan.seek(frame)
        _check_pixels(scan, name)
        page = ImageOps.exif_transpose(scan)
        kept = {key: scan.info[key] for key in ("dpi", "icc_profile") if key in scan.info}
        compression = "group4" if page.mode == "1" else "tiff_adobe_deflate"
        page.save(written := io.BytesIO(), "TIFF", compression=compression, **kept)
        return written.getvalue()


@contextmanager
def _opened(path: Path, name: str, media_type: str) -> Iterator[Image.Image]:
    try:
        with _CONVERTING, Image.open(path, formats=[READABLE[media_type]]) as scan:
            yield scan
    except Image.DecompressionBombError:
        raise _too_large(name) from None
    except (OSError, ValueError, SyntaxError, EOFError, TypeError, LookupError, OverflowError, struct.error):
        raise Refusal(N_("The image %(name)s is damaged."), name=name) from None


def _check_pixels(scan: Image.Image, name: str) -> None:
    if scan.width * scan.height > MOST_MEGAPIXELS * 1_000_000:
        raise _too_large(name)


def _too_large(name: str) -> Refusal:
    return Refusal(N_("%(name)s has more than %(number)s megapixels."), name=name, number=MOST_MEGAPIXELS)


def _flattened(image: Image.Image) -> Image.Image:
    """Eight bits a channel, on white."""
    if image.mode.startswith("I"):  # convert() would clip 16 bits to white
        return image.convert("I").point(lambda level: level * (1 / 256)).convert("L")
    if image.has_transparency_data:
        return Image.alpha_composite(Image.new("RGBA", image.size, "white"), image.convert("RGBA")).convert("RGB")
    return image if image.mode in ("L", "RGB") else image.convert("L" if image.mode in ("1", "F") else "RGB")
