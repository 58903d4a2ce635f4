"""`/record/NAME/ID?format=iiif`: a IIIF Presentation 3 manifest of a record's open pages and images."""

import asyncio
import json
import re
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from aiohttp import web

from zakros.config.settings.object_type import HTML_FORMAT
from zakros.deposit.addresses import file_path, is_paged, originals
from zakros.gateway.depositing.file_list import SHOWN_IMAGES
from zakros.gateway.site.failures import PageError
from zakros.gateway.site.page import Page
from zakros.gateway.site.record_text import title_of
from zakros.model.languages import language_code
from zakros.model.metadata.access import open_attachments
from zakros.model.metadata.licences import licence_of
from zakros.model.record import CHILD, Attachment, Record, StoredFile
from zakros.model.text import Value, plain
from zakros.model.urls import record_path

CONTEXT = "http://iiif.io/api/presentation/3/context.json"
MEDIA_TYPE = f'application/ld+json;profile="{CONTEXT}"'
_DESCRIBING = ("author", "corp-author", "date", "publisher", "organization", "type", "subject", "language", "copyright")
_RIGHTS = re.compile(
    r"https?://((?:creativecommons\.org/(?:licenses|publicdomain)|rightsstatements\.org/vocab)/[\w./-]+)"
)
_RIGHT_TO_LEFT = ("ar", "fa", "he", "ps", "ur", "yi")
Json = dict[str, Any]


class Picture(NamedTuple):
    record: Record
    attachment: Attachment
    image: StoredFile
    thumbnail: StoredFile | None


def pictures(record: Record) -> Iterator[Picture]:
    """A manifest is passed on and cached, so it holds only what anybody may see, whoever asks for it."""
    for attachment in open_attachments(record):
        made = {(file.name, file.role): file for file in attachment.files}
        for original in originals(attachment) if attachment.format != HTML_FORMAT else ():
            if (image := made.get((original.name, "web"), original)).media_type in SHOWN_IMAGES:
                yield Picture(record, attachment, image, made.get((original.name, "thumbnail")))


async def manifest(page: Page, collection: str, record: Record) -> web.Response:
    """The images of its children follow its own, as those of a book whose pages are records."""
    found = list(pictures(record))
    for link in record.links:
        is_own = link.relation == CHILD and link.collection == collection
        if is_own and (child := await page.service.directory.record(collection, link.id, page.reader)):
            found += pictures(child)
    home = page.base_url + record_path(collection, record.id)
    if not (canvases := await asyncio.to_thread(lambda: list(_canvases(page, collection, home, found)))):
        raise PageError(404)
    fields, title = page.presentation(collection), _by_language(title_of(record) or plain(record.id))
    described = [(fields.field_info(name), record.fields[name]) for name in _DESCRIBING if record.fields.get(name)]
    content: Json = {
        "@context": CONTEXT,
        "id": f"{home}?format=iiif",
        "type": "Manifest",
        "label": title,
        "metadata": [{"label": _by_language(info.label), "value": _by_language(*values)} for info, values in described],
        "homepage": [{"id": home, "type": "Text", "label": title, "format": "text/html"}],
        "requiredStatement": {"label": {"en": ["Provided by"]}, "value": _by_language(page.config.name)},
        **_optional(record),
        **({"thumbnail": canvases[0]["thumbnail"]} if "thumbnail" in canvases[0] else {}),
        "items": canvases,
    }
    response = page.respond(json.dumps(content, ensure_ascii=False), "application/ld+json")
    response.headers["Content-Type"] = MEDIA_TYPE
    return response


def _optional(record: Record) -> Json:
    optional: Json = {}
    if abstracts := record.fields.get("abstract"):
        optional["summary"] = _by_language(*abstracts)
    if (licence := licence_of(record)) and (found := _RIGHTS.fullmatch(licence.url)):
        optional["rights"] = f"http://{found[1]}"  # IIIF wants these addresses as their owners define them
    if any(map(is_paged, open_attachments(record))):
        optional["behavior"] = ["paged"]
    languages = [language_code(value[0].text) for value in record.fields.get("language", ()) if value]
    if languages and languages[0] in _RIGHT_TO_LEFT:
        optional["viewingDirection"] = "right-to-left"
    return optional


def _canvases(page: Page, collection: str, home: str, found: list[Picture]) -> Iterator[Json]:
    def image(picture: Picture, file: StoredFile | None) -> Json | None:
        if not file or not (size := _size(page.service.store.files.path(file.digest))):
            return None
        address = page.base_url + file_path(collection, picture.record.id, picture.attachment, file)
        return {"id": address, "type": "Image", "format": file.media_type, "width": size[0], "height": size[1]}

    for number, picture in enumerate(found, 1):
        if not (body := image(picture, picture.image)):
            continue
        canvas, thumbnail = f"{home}/canvas/{number}", image(picture, picture.thumbnail)
        painting = {
            "id": f"{canvas}/image",
            "type": "Annotation",
            "motivation": "painting",
            "body": body,
            "target": canvas,
        }
        yield {
            "id": canvas,
            "type": "Canvas",
            "label": {"none": [str(number)]},
            "width": body["width"],
            "height": body["height"],
            **({"thumbnail": [thumbnail]} if thumbnail else {}),
            "items": [{"id": f"{canvas}/page", "type": "AnnotationPage", "items": [painting]}],
        }


def _size(path: Path) -> tuple[int, int] | None:
    from PIL import Image

    try:
        return _size_of_image(path)
    except (OSError, ValueError, Image.DecompressionBombError):  # such as a file that a replica has yet to copy
        return None


@lru_cache(maxsize=16384)
def _size_of_image(path: Path) -> tuple[int, int]:
    """A stored file never changes."""
    from PIL import Image

    with Image.open(path) as image:
        return image.size


def _by_language(*values: Value) -> dict[str, list[str]]:
    texts: dict[str, list[str]] = {}
    for text in (text for value in values for text in value):
        language = text.lang if text.lang and re.fullmatch(r"[A-Za-z-]+", text.lang) else "none"
        # Viewers take a text that begins with "<" for HTML.
        texts.setdefault(language, []).append(re.sub("^<", " <", text.text))
    return texts
