"""Records as files for reference managers and spreadsheets."""

import asyncio
import re
from collections.abc import Sequence

from aiohttp import web

from zakros.formats import exporting
from zakros.formats.registry import DOWNLOADS, Download
from zakros.gateway.site.failures import PageError
from zakros.gateway.site.page import Page
from zakros.model.record import Record
from zakros.model.refusal import N_
from zakros.model.results import Hit, ResultSet
from zakros.search.waiting import WaitingLine

FOR_LISTS = {name: offered for name, offered in DOWNLOADS.items() if offered.for_lists}
FOR_RECORDS = {name: offered for name, offered in DOWNLOADS.items() if offered.for_records}
_BEING_WRITTEN = WaitingLine()


async def list_download(page: Page, results: ResultSet, form: str) -> web.Response:
    _check(FOR_LISTS, form)
    return await _file(page, form, await results.fetch(0, page.config.limits.page_records), "results")


async def record_download(page: Page, collection: str, record: Record, form: str) -> web.Response:
    name = re.sub(r"[^A-Za-z0-9]+", "-", record.id).strip("-")[:80] or "record"
    _check(FOR_RECORDS, form)
    return await _file(page, form, [Hit(collection, record)], name)


def _check(offered: dict[str, Download], form: str) -> None:
    if form not in offered:
        raise PageError(400, N_("There is no such download format."), f"format={'|'.join(offered)}")


async def _file(page: Page, form: str, hits: Sequence[Hit], name: str) -> web.Response:
    items = [(record, page.presentation(collection)) for collection, record in hits if isinstance(record, Record)]
    with _BEING_WRITTEN.joined(page.config.limits):
        text = await asyncio.to_thread(exporting.download, items, form)
    download = DOWNLOADS[form]
    headers = {"Content-Disposition": f'attachment; filename="{name}.{download.extension}"'}
    return page.respond(text, download.media_type, headers=headers)
