"""Downloads, HTML works and the page viewer, for published records and for submissions."""

import re
import unicodedata
from urllib.parse import quote

from aiohttp import web

from zakros.config.settings.object_type import HTML_FORMAT
from zakros.deposit.addresses import is_archive, is_paged, is_single_tiff, originals
from zakros.deposit.files.intake import ENTRY_PAGE, WHOLE_TIFF
from zakros.deposit.files.media_types import UNKNOWN, is_among, is_utf8
from zakros.gateway.depositing.admission import ids_asked_for, moved_or_missing
from zakros.gateway.depositing.file_list import SHOWN_IMAGES, FileList, pending_files, published_files
from zakros.gateway.depositing.tiff_pages import tiff_page_count, tiff_page_image
from zakros.gateway.depositing.visit import SubmissionVisit, whole_number
from zakros.gateway.results.passages import scan_text, shows_text
from zakros.gateway.site.failures import PageError
from zakros.gateway.site.page import Page
from zakros.gateway.site.record_text import title_of
from zakros.model.metadata.access import may_have
from zakros.model.record import Attachment, StoredFile

THUMBNAILS = 24
# A browser runs no script of these, and its viewers and players do not all work in a sandbox.
_SHOWN = ("application/pdf", "audio/*", "video/*", "text/plain", *SHOWN_IMAGES)
_INERT = "sandbox; default-src 'none'"
# A published work runs its scripts in an origin of its own, without our cookies or any sight of our pages.
_PUBLISHED_WORK = "sandbox allow-scripts allow-popups allow-downloads; form-action 'none'"
# The images and styles of a work that isn't public need the viewer's cookie. It keeps the origin and loses its scripts.
_WAITING_WORK = "sandbox allow-same-origin; default-src 'self' data: 'unsafe-inline'; script-src 'none'"


async def published_file(page: Page) -> web.StreamResponse:
    collection, file_list = await _published(page)
    public = not page.config.collections[collection].settings.login
    if not may_have(file_list.opened(page.request.match_info["key"])) or (page.session and not public):
        return await _file(file_list, _WAITING_WORK, {"Cache-Control": "private, no-store"})
    # To a sandboxed work its own fonts and modules are of another origin.
    headers = {"Cache-Control": "no-cache", "Access-Control-Allow-Origin": "*"}
    headers["Link"] = f'<{page.url(file_list.home)}>; rel="collection"; type="text/html"'  # Signposting
    return await _file(file_list, _PUBLISHED_WORK, headers if public else {"Cache-Control": "private, no-cache"})


async def pending_file(visit: SubmissionVisit) -> web.StreamResponse:
    return await _file(pending_files(visit), _WAITING_WORK, {"Cache-Control": "no-store"})


async def published_pages(page: Page) -> web.Response:
    collection, file_list = await _published(page)
    response = await _viewer(file_list, shows_text(page, collection))
    if not may_have(file_list.find(page.request.match_info["key"])):
        response.headers["Cache-Control"] = "private, no-store"
    return response


async def pending_pages(visit: SubmissionVisit) -> web.Response:
    response = await _viewer(pending_files(visit))
    response.headers["Cache-Control"] = "no-store"
    return response


async def _published(page: Page) -> tuple[str, FileList]:
    collection = page.collection_named(page.request.match_info["collection"])
    for record_id in ids_asked_for(page):
        record = await page.service.directory.record(collection, record_id, page.reader)
        if record and record.attachments:
            return collection, published_files(page, collection, record)
    raise moved_or_missing(page, collection)


async def _file(file_list: FileList, work_policy: str, headers: dict[str, str]) -> web.StreamResponse:
    request = file_list.page.request
    attachment = file_list.opened(request.match_info["key"])
    file = _member(attachment, request.match_info["name"], request.query.get("as", "original"))
    if "page" in request.query and is_single_tiff(attachment):
        image = await tiff_page_image(file_list, attachment, whole_number(request.query["page"]))
        return web.Response(body=image, content_type="image/jpeg", headers=headers)
    # A replica's files were typed by another server, and a browser would take the last type of a list.
    media_type = file.media_type if re.fullmatch(r"[a-z]+/[\w.+-]+", file.media_type) else UNKNOWN
    path, shown = file_list.path_of(file), is_among(media_type, _SHOWN)
    charset = "; charset=utf-8" if media_type.startswith("text/") and is_utf8(path) else ""
    in_work = attachment.format == HTML_FORMAT
    name = file.name.rpartition("/")[2] if is_archive(attachment) else file.name
    headers = headers | {
        "Content-Type": media_type + charset,
        "Content-Disposition": _disposition(
            name if file.role in ("original", WHOLE_TIFF) else f"{name}.jpg", shown or in_work
        ),
        "X-Content-Type-Options": "nosniff",
    }
    if not shown:
        headers["Content-Security-Policy"] = work_policy if in_work else _INERT
    return web.FileResponse(path, headers=headers)


def _member(attachment: Attachment, name: str, role: str) -> StoredFile:
    files = [file for file in attachment.files if file.role == role]
    if is_archive(attachment):
        name += ENTRY_PAGE if name[-1:] in ("", "/") else ""
        # A work's links were tried on a disk that ignores letter case and the form of accents.
        files = [one for one in files if one.name == name] or [one for one in files if _lax(one.name) == _lax(name)]
    if not files:
        raise PageError(404)
    return files[0]


def _lax(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def _disposition(name: str, inline: bool) -> str:
    """RFC 6266: the name itself, after a plain one for old clients."""
    plain = re.sub(r'[^ -~]|["\\%;/]', "_", name)
    return f"{'inline' if inline else 'attachment'}; filename=\"{plain}\"; filename*=UTF-8''{quote(name, safe='')}"


async def _viewer(file_list: FileList, with_text: bool = False) -> web.Response:
    page = file_list.page
    attachment = file_list.opened(page.request.match_info["key"])
    scans, number = originals(attachment), whole_number(page.request.query.get("page", "1"))
    if in_one_file := is_single_tiff(attachment):
        scans *= await tiff_page_count(file_list, attachment)
    if not (is_paged(attachment) or in_one_file) or not 1 <= number <= len(scans):
        raise PageError(404)
    scan = scans[number - 1]
    first = max(0, min(number - 1 - THUMBNAILS // 2, len(scans) - THUMBNAILS))
    return page.render(
        "deposit/viewer.html",
        file_list=file_list,
        attachment=attachment,
        title=title_of(file_list.record),
        scan=scan,
        page_image=f"{file_list.file_link(attachment, scan)}?page={number}" if in_one_file else None,
        text=scan_text(page, attachment, scan, number if in_one_file else None) if with_text else None,
        number=number,
        count=len(scans),
        nearby=list(enumerate(scans[first : first + THUMBNAILS], first + 1)),
    )
