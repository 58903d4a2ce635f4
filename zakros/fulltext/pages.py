"""Files that have pages, PDFs and images: the text that they hold, and a page as Tesseract wants it."""

import math
import re
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

import pypdfium2 as pdfium
from PIL import Image, ImageOps

from zakros.fulltext.cleaning import Unreadable, part_of, unhyphenated
from zakros.fulltext.texts import Part

_FORMATS = ("TIFF", "JPEG", "PNG", "JPEG2000", "GIF", "WEBP", "BMP")
_DOTS_PER_POINT = 300 / 72
_MOST_PIXELS = 36_000_000  # A2 at 300 dots to the inch
_STAMP_LETTERS = 300  # a scan may carry a line or two of real text, such as its library's name
_RIGHT_TO_LEFT = re.compile("[\u0591-\u05ea\u0620-\u065f\u066e-\u06d5]{2,}")
Image.MAX_IMAGE_PIXELS = None  # the cap on memory is the limit


def pdf_parts(path: Path) -> Iterator[Part]:
    with closing(_pdf(path)) as pdf:
        for number in range(1, len(pdf) + 1):
            with closing(pdf[number - 1]) as page, closing(page.get_textpage()) as layer:
                # PDFium gives a hyphen at the end of a line as one of these, with the line break gone.
                text = re.sub("[\x02\ufffe]", "-\n", _text_of(layer).replace("\r\n", "\n"))
                yield part_of(number, unhyphenated(text), [] if _is_scan(page, text) else None)


def image_parts(path: Path) -> Iterator[Part]:
    with Image.open(path, formats=_FORMATS) as image:
        count = getattr(image, "n_frames", 1) if image.format == "TIFF" else 1
    return (Part(number, "", packs=[]) for number in range(1, count + 1))


def page_image(path: Path, kind: str, number: int) -> Image.Image:
    """In grey, on white."""
    if kind == "pdf":
        with closing(_pdf(path)) as pdf:
            page = pdf[number - 1]
            scale = min(_scale_of(page), math.sqrt(_MOST_PIXELS / max(1, page.get_width() * page.get_height())))
            image: Image.Image = page.render(scale=scale, grayscale=True).to_pil()
            return image.convert("L")
    with Image.open(path, formats=_FORMATS) as scan:
        scan.seek(number - 1)
        image = ImageOps.exif_transpose(scan)
    if image.mode.startswith("I"):  # convert() would clip 16 bits to white
        image = image.convert("I").point(lambda level: level * (1 / 256))
    elif image.has_transparency_data:
        image = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image.convert("RGBA"))
    image = image.convert("L")
    if (excess := image.width * image.height / _MOST_PIXELS) > 1:
        return ImageOps.scale(image, 1 / math.sqrt(excess))
    return image


def _pdf(path: Path) -> pdfium.PdfDocument:
    try:
        return pdfium.PdfDocument(path)
    except pdfium.PdfiumError as error:
        raise Unreadable("it needs a password" if "password" in str(error).lower() else "it is damaged") from None


def _text_of(layer: pdfium.PdfTextPage) -> str:
    """PDFium leaves some Arabic words as they are drawn, from left to right. Their letters' places tell which."""
    text: str = layer.get_text_range()
    if not _RIGHT_TO_LEFT.search(text):
        return text
    codes = (pdfium.raw.FPDFText_GetUnicode(layer, at) for at in range(layer.count_chars()))

    def in_order(word: re.Match[str]) -> str:
        if abs(math.remainder(pdfium.raw.FPDFText_GetCharAngle(layer, word.start()), math.tau)) > 0.5:
            return word[0]
        letters = [(layer.get_charbox(at)[0], letter) for at, letter in enumerate(word[0], word.start())]
        if letters[0][0] < letters[-1][0]:
            letters.sort(key=lambda placed: -placed[0])  # stable, so the letters of a ligature keep their order
        return "".join(letter for _, letter in letters)

    text = _RIGHT_TO_LEFT.sub(in_order, "".join(chr(min(code, 0x10FFFF)) for code in codes))
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _is_scan(page: pdfium.PdfPage, text: str) -> bool:
    letters = sum(map(str.isalpha, text))
    if letters > _STAMP_LETTERS:
        return False
    if not letters:  # also print that was turned into outlines, or whose font names no characters
        return any(True for _ in page.get_objects())
    return bool(sum(map(_area, _images(page))) > page.get_width() * page.get_height() / 3)


def _scale_of(page: pdfium.PdfPage) -> float:
    """That of its scan, where the page is little else: many programs give a pixel the size of a point."""
    largest = max(_images(page), key=_area, default=None)
    if largest is None or _area(largest) <= page.get_width() * page.get_height() / 3:
        return _DOTS_PER_POINT
    own = math.sqrt(math.prod(largest.get_px_size()) / _area(largest))
    return min(_DOTS_PER_POINT, max(own, 3300 / max(page.get_size())))


def _images(page: pdfium.PdfPage) -> Iterator[pdfium.PdfImage]:
    yield from page.get_objects(filter=[pdfium.raw.FPDF_PAGEOBJ_IMAGE])


def _area(image: pdfium.PdfImage) -> float:
    left, bottom, right, top = image.get_bounds()
    return float((right - left) * (top - bottom))
