"""The passage of a document that made a record a hit, and the link to its page."""

import asyncio
import time
from collections.abc import Sequence
from typing import NamedTuple
from urllib.parse import quote

from markupsafe import Markup

from zakros.analysis.highlight import Highlighter
from zakros.deposit.addresses import file_path, is_paged, page_path
from zakros.fulltext.passages import Passage, PassageFinder
from zakros.fulltext.texts import Texts
from zakros.gateway.results.entries import marked
from zakros.gateway.results.simple_query import parse_words
from zakros.gateway.site.page import Page
from zakros.model.query import FULLTEXT, Query
from zakros.model.record import Attachment, Record, StoredFile
from zakros.model.results import Edition
from zakros.model.text import Text

_SECONDS = 2  # for a page of results; the hits that it does not reach go without a passage
_LENGTH, _LEAD_IN = 260, 80
_SCAN_CHARACTERS = 50_000


class ShownPassage(NamedTuple):
    html: Markup
    link: str
    file_name: str
    page: int  # 0 where the file has none


def shows_text(page: Page, collection: str) -> bool:
    """Not another server's, nor where the field is hidden or not searchable."""
    described = page.collections.get(collection)
    return described is not None and not described.remote and FULLTEXT in described.points


async def passages_for(
    page: Page, editions: Sequence[Edition], query: Query, first: int, words: str
) -> dict[int, ShownPassage]:
    """By position in the results. `words` is what was typed for the text; the page viewer marks it."""
    with_files = [
        (first + at, collection, record)
        for at, hit, elsewhere in editions
        for collection, record in reversed((hit, *elsewhere))  # the hit's own passage goes before its copies'
        if isinstance(record, Record) and record.attachments and shows_text(page, collection)
    ]

    def find() -> dict[int, ShownPassage]:
        finder, deadline = PassageFinder(query, page.service.store.files), time.monotonic() + _SECONDS
        return {
            position: _shown(page, collection, record, passage, words)
            for position, collection, record in with_files
            if time.monotonic() < deadline and (passage := finder.best(record))
        }

    return await asyncio.to_thread(find) if with_files and words else {}


def scan_text(page: Page, attachment: Attachment, scan: StoredFile) -> Markup | None:
    """For the page viewer, with the words of `q` marked."""
    text = Texts(page.service.store.files).get(scan.digest)
    if not (text and text.has_words):
        return None
    words = Text("\n\n".join(part.text for part in text.parts)[:_SCAN_CHARACTERS], attachment.language)
    highlighter = Highlighter(parse_words(page.request.query.get("q", "")[:600], stem=True))
    return marked(words, highlighter.spans(words.text, words.lang), _SCAN_CHARACTERS)


def _shown(page: Page, collection: str, record: Record, passage: Passage, words: str) -> ShownPassage:
    attachment, number, file, kind = passage.source
    if is_paged(attachment):
        path = f"{page_path(collection, record.id, attachment, number)}&q={quote(words, errors='replace')}"
        name, place = attachment.name, number
    else:
        # Browsers show no TIFF, and its conversion is of the first page only.
        converted = (one for one in attachment.files if one.role == "web" and passage.page == 1)
        path = file_path(collection, record.id, attachment, next(converted, file))
        path += f"#page={passage.page}" if kind == "pdf" else ""
        name, place = file.name, passage.page if kind == "pdf" or passage.page > 1 else 0
    html = marked(passage.text, passage.spans, _LENGTH, _LEAD_IN, _LENGTH - _LEAD_IN)
    return ShownPassage(html, page.prefix + path, name, place)
