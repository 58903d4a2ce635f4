"""Makes a page of records that fits the client's message sizes."""

import asyncio
import logging
import time
from dataclasses import dataclass, field

from catalog.config import Config
from catalog.diagnostics import Diagnostic
from catalog.formats.presentation import Presentation
from catalog.record import Record
from catalog.service import Service
from zserver import charsets, explain, record_forms
from zserver.pdu import present
from zserver.pdu.present import Form, Page, Status
from zserver.result_sets import Explained, Found

_FETCHED_AT_ONCE = 50
_TURN_SECONDS = 0.002  # of writing records, after which other clients get the event loop
ENVELOPE_BYTES = 48  # of a response around its entries, at most, without the reference id

_log = logging.getLogger(__name__)


@dataclass(frozen=True, slots=True)
class Agreement:
    """What Init settled."""

    version: int
    preferred_size: int
    exceptional_size: int
    codec: str | None = None  # the negotiated character set
    records_in_codec: bool = False


@dataclass(slots=True)
class _Filling:
    agreed: Agreement
    alone: bool  # one record asked for by itself may pass the preferred size
    room: int
    entries: list[bytes] = field(default_factory=list)

    def add(self, database: str, syntax: str, content: bytes | Diagnostic) -> bool:
        """False once the message is full. The first entry always goes in, so that a client gets on."""
        agreed = self.agreed
        if isinstance(content, bytes):
            if len(content) > agreed.exceptional_size:
                content = Diagnostic("record-too-large", len(content))
            elif len(content) > agreed.preferred_size and not self.alone:
                content = Diagnostic("record-over-preferred", len(content))
        if isinstance(content, bytes):
            entry = present.record_entry(database, syntax, content)
        else:
            entry = present.surrogate_entry(database, content, agreed.version)
        self.room -= len(entry)
        if self.room < 0 and self.entries:
            return False
        self.entries.append(entry)
        return True


class Retrieval:
    def __init__(self, service: Service, agreed: Agreement) -> None:
        self._service = service
        self._agreed = agreed
        self._config: Config | None = None
        self._presentations: dict[str, Presentation] = {}

    async def page(self, found: Found | Explained, start: int, wanted: int, form: Form, reserved: int = 0) -> Page:
        """From position `start`, counted from 1. `reserved` bytes of the message are spoken for."""
        config = self._service.directory.config
        if config is not self._config:
            self._config, self._presentations = config, {}
        if not 1 <= start <= found.count or wanted < 0:
            return Page(start, fault=Diagnostic("start-past-end", start if wanted >= 0 else wanted))
        existing = min(wanted, found.count - start + 1)
        end = start - 1 + min(existing, config.limits.page_records)
        filling = _Filling(self._agreed, wanted == 1, self._agreed.preferred_size - ENVELOPE_BYTES - reserved)
        try:
            if isinstance(found, Explained):
                parts = found.records[start - 1 : end]
                fits = all(filling.add(explain.DATABASE, *explain.written(part, form.syntax)) for part in parts)
            else:
                fits = await self._fill(filling, found, start - 1, end, form, config)
        except Diagnostic as fault:
            return Page(start, fault=fault)
        if len(filling.entries) == existing:
            return Page(start, filling.entries)
        return Page(start, filling.entries, Status.SERVER_LIMIT if fits else Status.MESSAGE_FULL)

    async def _fill(self, filling: _Filling, found: Found, first: int, end: int, form: Form, config: Config) -> bool:
        syntax = form.syntax or present.MARC21
        tools: dict[str, tuple[record_forms.Writer, Presentation]] = {}
        turn_ends = time.monotonic() + _TURN_SECONDS
        for position in range(first, end, _FETCHED_AT_ONCE):
            for collection, record in await found.results.fetch(position, min(_FETCHED_AT_ONCE, end - position)):
                if collection not in tools:
                    write = record_forms.writer(syntax, _elements(form, collection), self._codec(found, collection))
                    tools[collection] = write, self._presentation(collection, found, config)
                content = record if isinstance(record, Diagnostic) else _written(record, *tools[collection])
                if not filling.add(collection, syntax, content):
                    return False
                if time.monotonic() > turn_ends:
                    await asyncio.sleep(0)
                    turn_ends = time.monotonic() + _TURN_SECONDS
        return True

    def _codec(self, found: Found, collection: str) -> str:
        if found.marc8 and not found.marc8.isdisjoint((collection.casefold(), "default")):
            return charsets.MARC8
        return self._agreed.codec if self._agreed.codec and self._agreed.records_in_codec else "utf-8"

    def _presentation(self, name: str, found: Found, config: Config) -> Presentation:
        collection = config.collections.get(name)
        if collection is None or not collection.fields:  # a remote one tells its own fields
            return Presentation(name, config.languages, found.description.fields, self._service.base_url())
        if name not in self._presentations:
            fields = collection.description.fields
            self._presentations[name] = Presentation(name, config.languages, fields, self._service.base_url())
        return self._presentations[name]


def _elements(form: Form, collection: str) -> str | None:
    for database, elements in form.elements_by_database:
        if database.casefold().removesuffix(".marc8") in (collection.casefold(), "default"):
            return elements
    return form.elements


def _written(record: Record, write: record_forms.Writer, presentation: Presentation) -> bytes | Diagnostic:
    try:
        return write(record, presentation)
    except Diagnostic as fault:
        return fault
    except Exception:
        # One bad record must not cost the client its neighbours.
        _log.exception("cannot write record %r of %s", record.id, presentation.collection)
        return Diagnostic("record-unreadable", record.id)
