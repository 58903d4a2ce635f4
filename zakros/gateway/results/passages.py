"""The passage of a document that made a record a hit, and the link to its page."""

import asyncio
import time
from collections.abc import Sequence
from typing import NamedTuple

from markupsafe import Markup

from zakros.analysis.highlight import Highlighter
from zakros.deposit.addresses import passage_place
from zakros.fulltext.passages import Passage, PassageFinder
from zakros.fulltext.texts import Texts
from zakros.gateway.results.entries import Spans, marked
from zakros.gateway.results.running import PATIENCE_SECONDS
from zakros.gateway.results.simple_query import parse_words
from zakros.gateway.site.page import Page
from zakros.model.query import FULLTEXT, Query
from zakros.model.record import Attachment, Record, StoredFile
from zakros.model.results import Edition
from zakros.model.text import Text
from zakros.search.merged_results import from_each
from zakros.search.remote.passages import far_passages, has_files_elsewhere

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

    if not words:
        return {}
    here = await asyncio.to_thread(find) if with_files else {}
    return await _at_other_nodes(page, editions, query, first) | here


async def _at_other_nodes(page: Page, editions: Sequence[Edition], query: Query, first: int) -> dict[int, ShownPassage]:
    """These are extras: a node that does not answer costs only its passages."""
    names = {name for _, hit, elsewhere in editions for name, _ in (hit, *elsewhere)} & page.collections.keys()
    if not (far := {name for name in names if has_files_elsewhere(page.config, page.collections[name])}):
        return {}
    positions: dict[str, dict[str, int]] = {}
    for at, hit, elsewhere in editions:
        for name, record in (hit, *elsewhere):
            if name in far and isinstance(record, Record):
                positions.setdefault(name, {})[record.id] = first + at
    sources = {name: page.service.directory.open([name], page.reader) for name in positions}
    found, _ = await from_each(
        sources, lambda name: far_passages(sources[name], [*positions[name]], query, PATIENCE_SECONDS)
    )
    highlighter = Highlighter(query)
    return {
        positions[name][record_id]: ShownPassage(
            _html(text, highlighter.spans(text.text, text.lang)), url, file, number
        )
        for name, passages in found.items()
        for record_id, (text, url, file, number) in passages.items()
        if record_id in positions[name]
    }


def scan_text(page: Page, attachment: Attachment, scan: StoredFile, number: int | None = None) -> Markup | None:
    """For the page viewer, with the words of `q` marked. `number` chooses one page of a file that has several."""
    text = Texts(page.service.store.files).get(scan.digest)
    if not (text and text.has_words):
        return None
    parts = (part for part in text.parts if number in (None, part.page))
    words = Text("\n\n".join(part.text for part in parts)[:_SCAN_CHARACTERS], attachment.language)
    highlighter = Highlighter(parse_words(page.request.query.get("q", "")[:600], stem=True))
    return marked(words, highlighter.spans(words.text, words.lang), _SCAN_CHARACTERS)


def _shown(page: Page, collection: str, record: Record, passage: Passage, words: str) -> ShownPassage:
    path, name, number = passage_place(collection, record.id, passage, words)
    return ShownPassage(_html(passage.text, passage.spans), page.prefix + path, name, number)


def _html(text: Text, spans: Spans) -> Markup:
    return marked(text, spans, _LENGTH, _LEAD_IN, _LENGTH - _LEAD_IN)
