"""A hit as a line of the results list, with the matches marked in the record's own spelling."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from html import escape
from itertools import islice
from typing import NamedTuple
from urllib.parse import quote_plus

from markupsafe import Markup

from zakros.analysis.highlight import Highlighter
from zakros.deposit.addresses import thumbnail_path
from zakros.gateway.results.request import SearchRequest
from zakros.gateway.site.marked_list import mark_of
from zakros.gateway.site.page import Page
from zakros.gateway.site.record_text import (
    CREATORS,
    creators,
    first_value,
    title_of,
    translated_date,
    types_shown,
    viewed_fields,
)
from zakros.gateway.site.templating import isolated
from zakros.marc.mapping.mapping import copies_of
from zakros.model.diagnostics import Diagnostic
from zakros.model.fields import CALL_NUMBER, CLASS_FIELDS, FieldInfo
from zakros.model.metadata.links import LINK_FIELDS, has_online_file, link_in
from zakros.model.metadata.roles import CREATOR_FIELDS
from zakros.model.query import Query
from zakros.model.record import Record
from zakros.model.results import Edition
from zakros.model.text import Text, Value

_AUTHORS = 3
_EXCERPT = 240
_LEAD_IN = 70
_TITLE = 400
_ISSUERS = ("journal", "publisher", "organization")
_PLACES = 2
_SUMMARY = frozenset(("title", *CREATORS, *_ISSUERS, "date", "type", "abstract", *LINK_FIELDS, *CLASS_FIELDS))

Spans = Sequence[tuple[int, int]]


class Excerpt(NamedTuple):
    label: Value  # empty for the abstract
    html: Markup


@dataclass
class Entry:
    position: int
    collection: str
    link: str = ""
    thumbnail: str | None = None
    problem: str = ""  # why the record cannot be shown
    title: Markup | None = None
    other_title: Markup | None = None
    authors: list[Markup] = field(default_factory=list)
    more_authors: bool = False
    issued: list[Markup] = field(default_factory=list)  # by whom and when, and what the short view adds
    types: list[Markup] = field(default_factory=list)
    online: str | None = None  # the address of the work itself, or of the page that lists its files
    places: list[Markup] = field(default_factory=list)  # where its copies stand
    more_places: int = 0
    excerpts: list[Excerpt] = field(default_factory=list)
    copies: list["Entry"] = field(default_factory=list)  # the same edition in other collections
    mark: str = ""  # what stands for it on the reader's list

    @property
    def imprint(self) -> list[Markup]:
        """For a template that shows the type in the same line."""
        return [*self.issued, *self.types]


def entries_for(
    page: Page, editions: Sequence[Edition], query: Query, first_position: int, asked: SearchRequest | None = None
) -> list[Entry]:
    """Each link carries the search that was `asked`, for the way back."""
    highlighter, entries = Highlighter(query), []
    way_back = f"?search={quote_plus(asked.query_string)}&at=" if asked else ""
    libraries = {value for key, value in asked.filters if key in ("library", "any.library")} if asked else set()
    for at, (collection, record), elsewhere in editions:
        entries.append(entry := Entry(first_position + at, collection))
        if isinstance(record, Diagnostic):
            entry.problem = page.explain(record)
            continue
        entry.mark = mark_of(collection, record.id)
        entry.link = f"{page.prefix}/record/{entry.mark}{way_back and f'{way_back}{entry.position}'}"
        entry.copies = [
            Entry(entry.position, name, page.record_link(name, other.id))
            for name, other in elsewhere
            if isinstance(other, Record)
        ]
        summary = _summary_of(record)
        _describe(entry, page, record, summary, highlighter)
        _locate(entry, page, record, summary, libraries)
    return entries


def marked(text: Text, spans: Spans, length: int = _TITLE, lead_in: int | None = None, shown: int = 0) -> Markup:
    """At most about `length` characters: the first ones or, with `lead_in`, those around the first match.

    The `shown` characters after that match's start are never cut off.
    """
    words, start = text.text, 0
    if not spans and len(words) <= length:
        return isolated(text)
    if lead_in is not None and spans and max(spans[0][1], spans[0][0] + shown) > length:
        start = max(0, spans[0][0] - lead_in)
        start = words.find(" ", start, spans[0][0]) + 1 or start
    end = len(words)
    if end > start + length:
        end = blank if (blank := words.rfind(" ", start + length - 30, start + length)) > 0 else start + length
    parts, done = ["… " if start else ""], start
    for first, last in spans:
        if done <= first < end:
            parts += (escape(words[done:first]), "<mark>", escape(words[first:last]), "</mark>")
            done = last
    parts += (escape(words[done:end]), " …" if max(end, done) < len(words) else "")
    return isolated(text, "".join(parts))


def _summary_of(record: Record) -> Record:
    """With the fields that most lines need. Mapping all of a MARC record would be a third of a page's cost."""
    if record.own_fields is not None or record.marc is None:
        return record
    fields = record.some_fields(_SUMMARY)
    return Record(record.id, fields if "title" in fields else record.fields)


def _describe(entry: Entry, page: Page, record: Record, summary: Record, highlighter: Highlighter) -> None:
    def shown(value: Value, length: int = _TITLE) -> Markup:
        text = page.pick(value)
        return marked(text, highlighter.spans(text.text, text.lang), length)

    if thumbnail := thumbnail_path(entry.collection, record):
        entry.thumbnail = page.link(thumbnail)
    title = title_of(summary)
    entry.title, chosen = shown(title), page.pick(title)
    others = [shown((text,)) for text in title if text is not chosen]
    # A second title explains a hit, or stands beside one that the reader may not be able to read.
    if others and not _has_match(entry.title):
        entry.other_title = next(filter(_has_match, others), None)
    if others and chosen.lang != page.lang:
        entry.other_title = entry.other_title or others[0]

    viewed = viewed_fields(page, entry.collection, record, "short")
    listed = Record(record.id, {info.name: values for info, values in viewed}) if viewed else summary
    names = [name for role in CREATOR_FIELDS[:2] for name in listed.fields.get(role, ())] or creators(listed)
    entry.authors, entry.more_authors = [shown(name) for name in names[:_AUTHORS]], len(names) > _AUTHORS
    issuer = first_value(listed, *_ISSUERS)
    entry.issued = [shown(value) for value in (issuer, translated_date(page, first_value(listed, "date"))) if value]
    entry.types = [page.show(value) for value in types_shown(page, summary)]
    for info, values in viewed:
        if info.name not in ("title", "date", "type", "abstract") and values != names and values[0] is not issuer:
            texts = Markup(", ").join(shown(value, _EXCERPT) for value in values)
            entry.issued.append(Markup("{}: {}").format(page.show(page.field_label(info)), texts))

    explained = any(map(_has_match, (entry.title, entry.other_title, *entry.authors, *entry.issued)))
    abstract = page.pick(first_value(listed, "abstract"))
    spans = highlighter.spans(abstract.text, abstract.lang) if abstract.text else []
    if not (spans or explained) and (reason := _reason(page, entry.collection, record, highlighter)):
        entry.excerpts.append(reason)
    elif abstract.text:
        entry.excerpts.append(Excerpt((), marked(abstract, spans, _EXCERPT, _LEAD_IN)))


def _locate(entry: Entry, page: Page, record: Record, summary: Record, libraries: Collection[str]) -> None:
    """Copies in these libraries come first."""
    links = (link_in(name, value[0].text) for name in LINK_FIELDS for value in summary.fields.get(name, ()) if value)
    elsewhere = (one.url for one in links if one and one.relation == "online")
    entry.online = entry.link if has_online_file(record) else next(elsewhere, None)
    described = page.collections.get(entry.collection)
    copies = copies_of(record) if described and (described.remote or "library" in described.fields) else []
    places = dict.fromkeys(copy[:3] for copy in sorted(copies, key=lambda copy: copy.library not in libraries))
    if not places:
        # The class number of a work that is only online leads to no shelf.
        fields = (("library",), ("location",), (CALL_NUMBER,) if entry.online else (CALL_NUMBER, *CLASS_FIELDS))
        library, location, number = (page.pick(first_value(summary, *names)).text for names in fields)
        places = {(library, location, number): None} if library or location or number else {}
    entry.places = [_place(page, entry.collection, *place) for place in islice(places, _PLACES) if any(place)]
    entry.more_places = max(0, len(places) - _PLACES)


def _place(page: Page, collection: str, library: str, location: str, number: str) -> Markup:
    codes = (("library", library), ("location", location))
    parts: list[str] = [isolated(page.code_label(collection, name, code) or code) for name, code in codes if code]
    return Markup(" · ".join([*parts, f"<b>{isolated(number)}</b>"] if number else parts))


def _has_match(html: Markup | None) -> bool:
    return html is not None and "<mark>" in html


def _reason(page: Page, collection: str, record: Record, highlighter: Highlighter) -> Excerpt | None:
    """The first value that shows why this is a hit."""
    for info, text in _searched_texts(page, collection, record):
        if found := highlighter.spans(text.text, text.lang):
            return Excerpt(page.field_label(info), marked(text, found, _EXCERPT, _LEAD_IN))
    return None


def _searched_texts(page: Page, collection: str, record: Record) -> Iterator[tuple[FieldInfo, Text]]:
    for name, info in page.presentation(collection).fields.items():
        if info.searchable and info.kind != "url":
            for value in record.fields.get(name, ())[:50]:
                for text in sorted(value, key=lambda text: text.lang != page.lang):
                    yield info, text
