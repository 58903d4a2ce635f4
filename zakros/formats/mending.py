"""Mends the values that spreadsheets and reference managers spoil, whichever format they come in."""

import re
from collections.abc import Iterable, Iterator

from zakros.model.languages import language_code
from zakros.model.metadata.links import link_in
from zakros.model.metadata.standard_numbers import with_leading_zeros
from zakros.model.read_events import Event, Found, Notice
from zakros.model.record import Fields
from zakros.model.text import Value, plain

_ROUNDED = re.compile(r"\d[.,]\d+E\+?\d\d?", re.I)
_LOCAL_PATH = re.compile(
    r"(?:file|internal-pdf|zotero|attachments|storage):|[a-z]:[\\/]|[\\~]|/(?!/)|\.\.?/|files/", re.I
)
_BARE_FILE = re.compile(r"(?![\w-]+(?:\.[\w-]+)+/)[^:]*\.(?:pdf|epub|html?|docx?)", re.I)


def mended(events: Iterable[Event]) -> Iterator[Event]:
    """The same events, with each record mended and preceded by notices of that. MARC stays as it came."""
    for event in events:
        if isinstance(event, Found) and event.record.own_fields:
            yield from (Notice(event.position, remark) for remark in _mend(event.record.own_fields))
        yield event


def _mend(fields: Fields) -> list[str]:
    """Changes `fields` in place, and gives what the user should hear of it."""
    remarks: list[str] = []
    for name, mend in _MENDERS.items():
        if name in fields:
            fields[name] = [new for value in fields[name] for new in mend(value, remarks)]
            if not fields[name]:
                del fields[name]
    return remarks


def _isbn(value: Value, remarks: list[str]) -> Iterator[Value]:
    if whole := with_leading_zeros(value[0].text):
        remarks.append(f"the ISBN {value[0].text} had lost its leading zero, and is now {whole}")
        value = plain(whole)
    elif _ROUNDED.fullmatch(value[0].text):
        remarks.append(
            f"a spreadsheet rounded the ISBN {value[0].text}, so its digits are lost; "
            "format that column as text and save the table again"
        )
    yield value


def _languages(value: Value, remarks: list[str]) -> Iterator[Value]:
    """`grc/lat` is two languages."""
    parts = re.split(r"\s*[/,;+&]\s*", value[0].text)
    yield from map(plain, parts) if len(parts) > 1 and len(value) == 1 and all(map(language_code, parts)) else [value]


def _link(value: Value, remarks: list[str]) -> Iterator[Value]:
    text = value[0].text
    if not link_in("url", text) and (_LOCAL_PATH.match(text) or _BARE_FILE.fullmatch(text)):
        remarks.append("left out a link to a file on the exporter's own computer; `zakros attach` adds files")
    else:
        yield value


_MENDERS = {"isbn": _isbn, "language": _languages, "url": _link, "related-url": _link}
