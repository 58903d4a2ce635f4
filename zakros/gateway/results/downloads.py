"""Records as files for reference managers and spreadsheets."""

import asyncio
import re
from collections.abc import Sequence
from urllib.parse import quote

from aiohttp import web

from zakros.formats import exporting
from zakros.formats.registry import DOWNLOADS, Download
from zakros.gateway.site.failures import PageError
from zakros.gateway.site.page import Page
from zakros.model.diagnostics import Diagnostic
from zakros.model.record import Record
from zakros.model.refusal import N_
from zakros.model.results import Failure, Hit, ResultSet
from zakros.search.waiting import WaitingLine

FOR_LISTS = {name: offered for name, offered in DOWNLOADS.items() if offered.for_lists}
FOR_RECORDS = {name: offered for name, offered in DOWNLOADS.items() if offered.for_records}
# What readers of these formats pass over. In RIS it comes last, since some tell the format by the first line.
_WITH_COMMENT = {"bibtex": "% {warning}\n\n{text}", "ris": "{text}{warning}\r\n"}
_NOTHING_MISSING = ("record-deleted", "sort-unsupported")
_BEING_WRITTEN = WaitingLine()


async def list_download(page: Page, results: ResultSet, form: str) -> web.Response:
    """Every copy of an edition is in it, up to the limit `page_records`."""
    _check(FOR_LISTS, form)
    hits = await results.fetch(0, page.config.limits.page_records)
    name = "results" if len(hits) == results.count else f"results-first-{len(hits)}"
    return await hits_download(page, hits, form, name, results.failures)


async def hits_download(
    page: Page, hits: Sequence[Hit], form: str, name: str, failures: Sequence[Failure] = ()
) -> web.Response:
    """A list that lacks a source's records says so: in its name, in a header and, where its format allows, inside."""
    _check(FOR_LISTS, form)
    if not (warning := incompleteness(page, failures, hits)):
        return await _file(page, form, hits, name)
    response = await _file(page, form, hits, f"{name}-incomplete", warning)
    response.headers["Zakros-Incomplete"] = ", ".join(map(quote, _lacking(failures, hits)))
    return response


async def record_download(page: Page, collection: str, record: Record, form: str) -> web.Response:
    name = re.sub(r"[^A-Za-z0-9]+", "-", record.id).strip("-")[:80] or "record"
    _check(FOR_RECORDS, form)
    return await _file(page, form, [Hit(collection, record)], name)


def incompleteness(page: Page, failures: Sequence[Failure], hits: Sequence[Hit]) -> str:
    """A sentence that names the collections whose records may be missing, if there are any."""
    if not (names := ", ".join(_lacking(failures, hits))):
        return ""
    return page.gettext("This list is incomplete. These collections did not answer in full: %(names)s", names=names)


def _lacking(failures: Sequence[Failure], hits: Sequence[Hit]) -> list[str]:
    faults = (*failures, *((name, fault) for name, fault in hits if isinstance(fault, Diagnostic)))
    return list(dict.fromkeys(name for name, fault in faults if fault.kind not in _NOTHING_MISSING))


def _check(offered: dict[str, Download], form: str) -> None:
    if form not in offered:
        raise PageError(400, N_("There is no such download format."), f"format={'|'.join(offered)}")


async def _file(page: Page, form: str, hits: Sequence[Hit], name: str, warning: str = "") -> web.Response:
    items = [(record, page.presentation(collection)) for collection, record in hits if isinstance(record, Record)]

    def write() -> str:
        if form == "csv":
            from zakros.formats.tables.csv_writer import write_csv

            return write_csv(items, warning)
        text = exporting.download(items, form)
        return _WITH_COMMENT[form].format(text=text, warning=warning) if warning and form in _WITH_COMMENT else text

    with _BEING_WRITTEN.joined(page.config.limits):
        text = await asyncio.to_thread(write)
    download = DOWNLOADS[form]
    headers = {"Content-Disposition": f'attachment; filename="{name}.{download.extension}"'}
    return page.respond(text, download.media_type, headers=headers)
