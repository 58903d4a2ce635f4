"""Makes a page of records that fits the client's message sizes."""

import asyncio
import logging
import time
from dataclasses import dataclass, field
from functools import partial

from zakros.config.configuration import Config
from zakros.model.diagnostics import Diagnostic
from zakros.model.presentation import Presentation
from zakros.model.record import Record
from zakros.server.service import Service
from zakros.store.status_dates import status_day
from zakros.zserver import charsets, explain, record_forms
from zakros.zserver.pdu import present
from zakros.zserver.pdu.present import Form, Page, Status
from zakros.zserver.read_ahead import PageAsked
from zakros.zserver.result_sets import Explained, Found

_FETCHED_AT_ONCE = 50
_TURN_SECONDS = 0.001  # of writing records, after which other clients get the event loop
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
    surrogates: int = 0

    def add(self, database: str, syntax: str, content: bytes | Diagnostic) -> bool:
        """False once the message is full. The first entry always goes in, so that a client gets on."""
        agreed = self.agreed
        if isinstance(content, Diagnostic):
            entry = self._surrogate(database, content)
        elif len(content) > agreed.exceptional_size:
            entry = self._surrogate(database, Diagnostic("record-too-large", len(content)))
        elif len(content) > agreed.preferred_size and not self.alone:
            entry = self._surrogate(database, Diagnostic("record-over-preferred", len(content)))
        else:
            entry = present.entry_head(database, syntax, len(content)) + content
        self.room -= len(entry)
        if self.room < 0 and self.entries:
            return False
        self.entries.append(entry)
        return True

    def _surrogate(self, database: str, fault: Diagnostic) -> bytes:
        self.surrogates += 1
        return present.surrogate_entry(database, fault, self.agreed.version)


class Retrieval:
    def __init__(self, service: Service, agreed: Agreement, long_work: asyncio.Semaphore) -> None:
        self._service = service
        self._agreed = agreed
        self._long_work = long_work
        self._config: Config | None = None
        self._presentations: dict[str, Presentation] = {}

    async def page(self, found: Found | Explained, start: int, asked: PageAsked, config: Config) -> Page:
        """From position `start`, counted from 1."""
        wanted, form, reserved = asked
        if config is not self._config:
            self._config, self._presentations = config, {}
        if not 1 <= start <= found.count or wanted < 0:
            return Page(start, fault=Diagnostic("start-past-end", start if wanted >= 0 else wanted))
        existing = min(wanted, found.count - start + 1)
        positions = range(start - 1, start - 1 + min(existing, config.limits.page_records))
        filling = _Filling(self._agreed, wanted == 1, self._agreed.preferred_size - ENVELOPE_BYTES - reserved)
        try:
            if isinstance(found, Explained):
                parts = (found.records[position] for position in positions)
                fits = all(filling.add(explain.DATABASE, *explain.written(part, form.syntax)) for part in parts)
            elif len(positions) > _FETCHED_AT_ONCE and not found.description.remote:
                async with self._long_work:  # each half-made page holds megabytes
                    fits = await self._fill(filling, found, positions, form, config)
            else:
                fits = await self._fill(filling, found, positions, form, config)
        except Diagnostic as fault:
            return Page(start, fault=fault)
        whole = len(filling.entries) == existing
        status = Status.SUCCESS if whole else Status.SERVER_LIMIT if fits else Status.MESSAGE_FULL
        return Page(start, filling.entries, status, None, filling.surrogates)

    async def _fill(self, filling: _Filling, found: Found, positions: range, form: Form, config: Config) -> bool:
        syntax, prepared_for = form.syntax or present.MARC21, None
        turn_ends = time.monotonic() + _TURN_SECONDS
        for first in positions[::_FETCHED_AT_ONCE]:
            for collection, record in await found.results.fetch(first, min(_FETCHED_AT_ONCE, positions.stop - first)):
                if collection != prepared_for:
                    write = record_forms.writer(syntax, _elements(form, collection), self._codec(found, collection))
                    presentation, prepared_for = self._presentation(collection, found, config), collection
                if not filling.add(collection, syntax, _written(record, write, presentation)):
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
            base_url, day = self._service.base_url(), partial(status_day, self._service.store, name)
            self._presentations[name] = Presentation(name, config.languages, fields, base_url, status_day=day)
        return self._presentations[name]


def _elements(form: Form, collection: str) -> str | None:
    for database, elements in form.elements_by_database:
        if database.casefold().removesuffix(".marc8") in (collection.casefold(), "default"):
            return elements
    return form.elements


def _written(record: Record | Diagnostic, write: record_forms.Writer, presentation: Presentation) -> bytes | Diagnostic:
    if isinstance(record, Diagnostic):
        return record
    try:
        return write(record, presentation)
    except Diagnostic as fault:
        return fault
    except Exception:
        # One bad record must not cost the client its neighbours.
        _log.exception("cannot write record %r of %s", record.id, presentation.collection)
        return Diagnostic("record-unreadable", record.id)
