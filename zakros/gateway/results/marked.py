"""`/marked`: the list of the records that a reader has marked, its downloads, and the form that changes it."""

import asyncio

from aiohttp import web

from zakros.gateway.results import downloads
from zakros.gateway.results.entries import entries_for
from zakros.gateway.site import marked_list
from zakros.gateway.site.failures import PageError
from zakros.gateway.site.page import Page, is_local_address
from zakros.model.diagnostics import Diagnostic
from zakros.model.query import Everything
from zakros.model.refusal import N_
from zakros.model.results import Edition, Hit

_KEPT_SECONDS = 180 * 24 * 3600
_ASKED_AT_ONCE = 4  # of other servers
_FULL = N_("Your list is full. Download it, and remove some records to mark others.")


async def marked_page(page: Page) -> web.Response:
    hits = await _marked_hits(page)
    if "format" in page.request.query:
        return await downloads.hits_download(page, hits, page.request.query["format"], "marked")
    entries = entries_for(page, [Edition(at, hit) for at, hit in enumerate(hits)], Everything(), 1)
    for entry, mark in zip(entries, page.marked, strict=True):
        entry.mark = mark  # also of a record that is gone, so that it can be removed
    return page.render(
        "marked.html",
        headers={"Cache-Control": "private, no-cache"},
        entries=entries,
        passages={},
        names_sources=len(page.collections) > 1,
        downloads=downloads.FOR_LISTS,
        warning=page.gettext(_FULL) if "full" in page.request.query else None,
    )


async def change_marks(page: Page) -> web.Response:
    """Marking or removing a record twice is the same as once. A script gets the list, a browser its page back."""
    # A form on another site would come without the cookie, and the reply would replace the list.
    if page.request.headers.get("Sec-Fetch-Site") == "cross-site":
        raise PageError(403, N_("This request cannot be answered."))
    try:
        form = {key: value for key, value in (await page.request.post()).items() if isinstance(value, str)}
    except (ValueError, LookupError):
        raise PageError(400, N_("This request cannot be answered.")) from None
    marks = [] if "clear" in form else [mark for mark in page.marked if mark != form.get("unmark")]
    is_full = False
    if marked_list.is_mark(new := form.get("mark", "")) and new not in marks:
        too_long = len(marked_list.packed([*marks, new])) > marked_list.MOST_COOKIE_BYTES
        is_full = too_long or len(marks) == marked_list.MOST_RECORDS
        marks += [] if is_full else [new]
    if "application/json" in page.request.headers.get("Accept", ""):
        response = page.respond_json({"marked": marks, "full": is_full})
    elif is_full:
        response = page.redirect("/marked", full=1)
    else:
        response = page.redirect(back if is_local_address(back := form.get("back", "")) else "/marked")
    page.set_cookie(response, marked_list.COOKIE, marked_list.packed(marks) if marks else "", seconds=_KEPT_SECONDS)
    return response


async def _marked_hits(page: Page) -> list[Hit]:
    turns = asyncio.Semaphore(_ASKED_AT_ONCE)

    async def hit(collection: str, record_id: str) -> Hit:
        try:
            async with turns:
                record = await page.service.directory.record(collection, record_id, page.reader)
            return Hit(page.collection_named(collection), record or Diagnostic("record-deleted", record_id))
        except Diagnostic as diagnostic:
            return Hit(collection, diagnostic)

    return await asyncio.gather(*(hit(*marked_list.marked_record(mark)) for mark in page.marked))
