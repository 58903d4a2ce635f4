"""Records as files for reference managers and spreadsheets."""

import asyncio
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from aiohttp import web

from zakros.gateway.site.failures import PageError
from zakros.gateway.site.page import Page
from zakros.model.presentation import Presentation
from zakros.model.record import Record
from zakros.model.refusal import N_
from zakros.model.results import Hit, ResultSet
from zakros.search.waiting import WaitingLine

Items = Sequence[tuple[Record, Presentation]]


class Download(NamedTuple):
    label: str
    extension: str
    media_type: str
    write: Callable[[Items], str]


def _ris(items: Items) -> str:
    from zakros.formats.ris import writer as ris

    return "".join(ris.write(*item) for item in items)


def _bibtex(items: Items) -> str:
    from zakros.formats.bibtex import writer as bibtex

    return "".join(bibtex.write(*item) for item in items)


def _csv(items: Items) -> str:
    from zakros.formats.tables.csv_writer import write_csv

    return write_csv(items)


def _marcxml(items: Items) -> str:
    from zakros.marc.output import to_marcxml

    return f'<?xml version="1.0" encoding="UTF-8"?>\n{to_marcxml(*items[0])}\n'


_CITATIONS = {
    "ris": Download("RIS", "ris", "application/x-research-info-systems", _ris),
    "bibtex": Download("BibTeX", "bib", "application/x-bibtex", _bibtex),
}
_BEING_WRITTEN = WaitingLine()
FOR_LISTS = {**_CITATIONS, "csv": Download("CSV", "csv", "text/csv", _csv)}
FOR_RECORDS = {**_CITATIONS, "marcxml": Download("MARCXML", "xml", "application/marcxml+xml", _marcxml)}


async def list_download(page: Page, results: ResultSet, form: str) -> web.Response:
    download = _chosen(FOR_LISTS, form)
    return await _file(page, download, await results.fetch(0, page.config.limits.page_records), "results")


async def record_download(page: Page, collection: str, record: Record, form: str) -> web.Response:
    name = re.sub(r"[^A-Za-z0-9]+", "-", record.id).strip("-")[:80] or "record"
    return await _file(page, _chosen(FOR_RECORDS, form), [Hit(collection, record)], name)


def _chosen(offered: dict[str, Download], form: str) -> Download:
    if form not in offered:
        raise PageError(400, N_("There is no such download format."), f"format={'|'.join(offered)}")
    return offered[form]


async def _file(page: Page, download: Download, hits: Sequence[Hit], name: str) -> web.Response:
    items = [(record, page.presentation(collection)) for collection, record in hits if isinstance(record, Record)]
    with _BEING_WRITTEN.joined(page.config.limits):
        text = await asyncio.to_thread(download.write, items)
    headers = {"Content-Disposition": f'attachment; filename="{name}.{download.extension}"'}
    return page.respond(text, download.media_type, headers=headers)
