"""A record's copies, for the table in `copies.html` and for JSON."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date

from zakros.config.marc_rules import COPY_FIELDS
from zakros.gateway.site.page import Page
from zakros.gateway.site.reader_language import format_date
from zakros.marc.holdings.copies import Copy
from zakros.marc.holdings.wording import STATUSES, labelled, system_url
from zakros.marc.mapping.mapping import copies_of
from zakros.model.fields import default_field
from zakros.model.record import Record
from zakros.store.status_dates import status_day

# In a MARC record these only repeat the table.
IN_THE_TABLE = frozenset((*COPY_FIELDS, "retrieval"))
_ALWAYS_IN_JSON = ("library", "location", "call_number", "barcode", "volume", "note", "status", "summary")


@dataclass(frozen=True)
class CopiesTable:
    rows: Sequence[Copy]  # in the reader's language
    columns: dict[str, str]  # the parts that any row has, each with its heading
    barcode_label: str  # a barcode stands under its call number
    link: str | None  # to the library's own system


def copies_shown(page: Page, collection: str, record: Record) -> list[Copy]:
    """With labels in place of codes."""
    own = page.config.collections.get(collection)
    return [labelled(copy, own.marc, page.pick) if own else copy for copy in copies_of(record)]


def copies_json(page: Page, collection: str, record: Record) -> list[dict[str, str]]:
    copies = copies_shown(page, collection, record)
    day = _day(page, collection, record, copies)
    return [
        {part: text for part, text in copy._asdict().items() if text or part in _ALWAYS_IN_JSON}
        | ({"status_date": day.isoformat()} if day and copy.status else {})
        for copy in copies
    ]


def copies_table(page: Page, collection: str, record: Record) -> CopiesTable:
    copies, own = copies_shown(page, collection, record), page.config.collections.get(collection)
    headings = {
        part: page.pick(page.field_label(own.field(name) if own else default_field(name))).text
        for name, part in COPY_FIELDS.items()
        if copies
    }
    day = _day(page, collection, record, copies)
    columns = {
        **{part: headings.get(part, "") for part in ("library", "location", "call_number")},
        "volume": page.gettext("Volume or issues"),
        "note": page.gettext("Note on the copy"),
        "status": page.gettext("Status on %(date)s", date=format_date(day, True, page.interface_lang))
        if day
        else page.gettext("Status of the copy"),
    }
    used = {part for copy in copies for part, text in copy._asdict().items() if text}
    if used & {"summary", "supplements", "indexes"}:
        used.add("volume")
    if "barcode" in used:
        used.add("call_number")
    rows = [
        copy._replace(
            status=page.gettext(STATUSES[copy.status]) if copy.status in STATUSES else copy.status,
            due=_due(page, copy.due),
        )
        for copy in copies
    ]
    link = system_url(record, own.marc) if own else None
    shown = {part: heading for part, heading in columns.items() if part in used}
    return CopiesTable(rows, shown, headings.get("barcode", ""), link)


def _day(page: Page, collection: str, record: Record, copies: Sequence[Copy]) -> date | None:
    return status_day(page.service.store, collection, record) if any(copy.status for copy in copies) else None


def _due(page: Page, text: str) -> str:
    with suppress(ValueError):
        return format_date(date.fromisoformat(text[:10]), True, page.interface_lang)
    return text
