"""The rules by which a load's records enter the store: ids, repeats and revisions."""

import json
import re
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from zakros.model.metadata.access import with_rules_of
from zakros.model.read_events import OWN_COLLECTION, FormerAddress
from zakros.model.record import Record
from zakros.store import former_addresses
from zakros.store.record_json import fill_from_json
from zakros.store.versions import HELD, codec, content_digest, is_marked_deleted
from zakros.store.writer import Current, Writer

OnDuplicate = Literal["keep", "last"]
_MARC_WITHOUT_END_MARK = ("mrk", "aleph")
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f\ufffe\uffff]+")


@dataclass
class LoadReport:
    """What a load did, in numbers of records."""

    added: int = 0
    updated: int = 0
    unchanged: int = 0
    withdrawn: int = 0
    repeated: int = 0  # exact repeats, and versions that a later one in the same load replaced
    rejected: int = 0


class Intake:
    def __init__(self, writer: Writer, collection: str, on_duplicate: OnDuplicate) -> None:
        self._writer = writer
        self._collection = collection
        self._on_duplicate = on_duplicate
        self._repeated = 0
        self._execute = writer.connection.execute
        self._file = 0  # counts the delta files
        self._file_start = writer.start
        self._last: Record | None = None
        self._last_of_files: list[Record] = []
        self._has_mended = bool(self._execute("SELECT 1 FROM mended WHERE collection = ?", (collection,)).fetchone())
        # The stored versions that the load holds unchanged. In SQLite, so that memory stays flat.
        self._execute("DROP TABLE IF EXISTS temp.kept")
        self._execute("CREATE TEMP TABLE kept (seq INTEGER PRIMARY KEY, file INTEGER)")

    def begin_file(self, is_delta: bool = False) -> None:
        """The records of a delta file replace those that came before with their ids, and are no rivals of them."""
        if self._last:
            self._last_of_files.append(self._last)
            self._last = None
        if is_delta:
            self._file, self._file_start = self._file + 1, self._writer.head()

    def take(
        self, record: Record, oai_identifier: str = "", mended: bool = False, former: FormerAddress | None = None
    ) -> str | None:
        """Sets the id that the record is stored under. Gives a warning if that is not its own, or nothing is found."""
        if is_marked_deleted(record):
            return self.withdraw(record)
        if record.withdrawn and not record.revision:
            return self._take_deleted_header(record)
        if former:
            self._recognise(record, former)
        warning = self._store(record)
        if former:
            former_addresses.remember(self._writer, self._collection, record.id, former)
        self._last, place = record, (self._collection, record.id)
        if oai_identifier:
            self._execute("INSERT OR REPLACE INTO oai_identifiers VALUES (?1, ?3, ?2)", (*place, oai_identifier))
        if mended:
            self._execute("INSERT OR IGNORE INTO mended VALUES (?, ?)", place)
        elif self._has_mended:
            self._execute("DELETE FROM mended WHERE collection = ? AND id = ?", place)
        return warning

    def withdraw(self, record: Record, former: FormerAddress | None = None) -> str | None:
        """Withdraws the stored record that this one stands for. Gives a warning if there is none."""
        if former:
            self._recognise(record, former)
        digest = content_digest(record).hex()
        given = _UNPRINTABLE.sub(" ", record.id).strip() or digest[:16]
        current = self._rename(record, given if self._writer.current(self._collection, given) else self._linked(given))
        if current and current.id_source and record.id_source and current.id_source != record.id_source:
            current = self._rename(record, f"{given}@{record.id_source}")
        if self._writer.current(self._collection, rival := f"{record.id}-{digest[:8]}"):
            current = self._rename(record, rival)
        record.withdrawn = True
        self._writer.withdraw(self._collection, record.id)
        return None if current else f"deleted record {given} is not in the collection, so nothing was withdrawn for it"

    def spare_shortened(self) -> str | None:
        """Finds a file whose last record is only the beginning of a stored one, keeps the stored one, and names it.

        In a format with no end mark, nothing else shows that a file was cut inside a record.
        """
        self.begin_file()
        endings = {text: record.id for record in self._last_of_files if (text := _as_written(record))}
        if not endings:
            return None
        sql = (
            "SELECT id, format, marc, original FROM versions WHERE collection = ?1 AND seq <= ?2 AND NOT withdrawn "
            "AND (coalesce(replaced_by > ?2, 1) AND id IN (SELECT value FROM json_each(?3)) "  # a file's last record
            "OR replaced_by IS NULL AND seq NOT IN (SELECT seq FROM kept))"  # or about to be withdrawn
        )
        starts, spared = tuple(endings), None
        rows = self._execute(sql, (self._collection, self._writer.start, json.dumps([*endings.values()])))
        shortened = set()
        for record_id, record_format, marc, original in rows:
            stored = _as_written(
                Record(record_id, None, marc and codec.unpack(marc), record_format, original and codec.unpack(original))
            )
            if stored.startswith(starts):
                shortened |= {text for text in starts if stored.startswith(text) and stored[len(text) :].strip()}
                spared = spared or (record_id if shortened else None)
        for text in shortened:
            if (own := self._writer.current(self._collection, endings[text])) and own.seq > self._writer.start:
                self._writer.discard(own)
        return spared

    def withdraw_the_rest(self, keep_deposits: bool = False) -> None:
        """Withdraws the records that the load did not hold."""
        where = f"collection = ? AND seq <= ? AND replaced_by IS NULL AND {HELD}"
        where += " AND seq NOT IN (SELECT seq FROM kept)" + " AND format != 'deposit'" * keep_deposits
        rows = self._execute(f"SELECT id FROM versions WHERE {where}", (self._collection, self._writer.start))
        for (record_id,) in rows.fetchall():
            self._writer.withdraw(self._collection, record_id)

    def report(self) -> LoadReport:
        added, updated, withdrawn = self._writer.tally()
        kept = "SELECT count(*) FROM kept JOIN versions USING (seq) WHERE replaced_by IS NULL AND NOT withdrawn"
        return LoadReport(added, updated, self._execute(kept).fetchone()[0], withdrawn, self._repeated)

    def _recognise(self, record: Record, former: FormerAddress) -> None:
        """DSpace's two exports give one item different ids, but the same handle."""
        record.id = former_addresses.id_from(self._writer, self._collection, former) or record.id

    def _take_deleted_header(self, record: Record) -> str | None:
        identifier = record.id
        record.id = self._linked(_UNPRINTABLE.sub(" ", identifier).strip())
        if self._writer.withdraw(self._collection, record.id) or record.id != identifier:
            return None
        alike = re.split("[:/]", identifier)[-1]
        if (
            identifier.startswith("oai:")
            and (other := self._writer.current(self._collection, alike))
            and not other.withdrawn
        ):
            return (
                f"no record came as {identifier}, so its deletion leaves record {alike}; `zakros delete` withdraws that"
            )
        return None

    def _linked(self, identifier: str) -> str:
        """The id of the record that came with this OAI identifier, or else the identifier."""
        sql = "SELECT id FROM oai_identifiers WHERE collection = ? AND identifier = ?"
        row = self._execute(sql, (self._collection, identifier)).fetchone()
        return row[0] if row else identifier

    def _store(self, record: Record) -> str | None:
        if record.links:
            record.links = tuple(
                replace(link, collection=self._collection) if link.collection == OWN_COLLECTION else link
                for link in record.links
            )
        digest = content_digest(record)
        given = record.id = _UNPRINTABLE.sub(" ", record.id).strip() or self._hashed_id(record, digest, "", 16)
        current = self._writer.current(self._collection, given)
        if current is None:  # a dated withdrawal is stored too, since it stands against a later load
            self._writer.replace(self._collection, None, record, digest)
            return None
        warning = None
        if current.id_source and record.id_source and current.id_source != record.id_source:
            current = self._rename(record, f"{given}@{record.id_source}")
            warning = f"id {given} is also that of a record from another source (MARC 003); kept as {record.id}"
        if current and self._is_rival(current, record, digest):
            current = self._rename(record, self._hashed_id(record, digest, f"{record.id}-", 8))
            warning = f"id {given} is repeated with other content; kept as {record.id}"
        self._put(current, record, digest)
        return warning

    def _hashed_id(self, record: Record, digest: bytes, start: str, digits: int) -> str:
        """An id made from the content. A record that was converted again keeps the one that it got before that."""
        stored = self._unimarc_ids.get(digest, "") if record.format == "unimarc" else ""
        return (
            stored if len(stored) == len(start) + digits and stored.startswith(start) else start + digest.hex()[:digits]
        )

    @cached_property
    def _unimarc_ids(self) -> dict[bytes, str]:
        """By digest; see `reconversion`."""
        current = "collection = ? AND replaced_by IS NULL AND format = 'unimarc'"
        return dict(self._execute(f"SELECT digest, id FROM versions WHERE {current}", (self._collection,)))

    def _rename(self, record: Record, new_id: str) -> Current | None:
        record.id = new_id
        return self._writer.current(self._collection, new_id)

    def _in_this_load(self, current: Current) -> bool:
        """Since its last delta file began."""
        return current.seq > self._file_start or bool(
            self._execute("SELECT 1 FROM kept WHERE seq = ? AND file = ?", (current.seq, self._file)).fetchone()
        )

    def _is_rival(self, current: Current, record: Record, digest: bytes) -> bool:
        """Another record of this load with the same id, and no revision of it."""
        return (
            self._on_duplicate == "keep"
            and current.digest != digest
            and current.revision == record.revision
            and bool(current.digest and digest)
            and self._in_this_load(current)
        )

    def _put(self, current: Current | None, record: Record, digest: bytes) -> None:
        if current is None:
            self._writer.replace(self._collection, None, record, digest)
            return
        self._repeated += self._in_this_load(current)
        outdated = current.revision and record.revision and record.revision < current.revision
        if not outdated and not record.withdrawn and current.body:
            record = _with_additions(record, current.body)
        if outdated or not self._writer.replace(self._collection, current, record, digest):
            standing = self._writer.current(self._collection, record.id)
            if standing and standing.seq <= self._writer.start:
                self._execute("INSERT OR REPLACE INTO kept VALUES (?, ?)", (standing.seq, self._file))


def _as_written(record: Record) -> bytes:
    """Enough of a record's text in its file to tell whether it is the beginning of another's."""
    if record.marc:
        fields = record.marc[record.marc.index(b"\x1e") :]
        return fields.rstrip(b"\x1d\x1e ") if record.format in _MARC_WITHOUT_END_MARK else b""
    return record.original or b""


def _with_additions(record: Record, body: bytes) -> Record:
    """A new export of the catalogue takes away no files, links, holdings records, accepted terms or type.

    Nor does it overrule what a person here decided on the access to a file.
    """
    old = fill_from_json(Record(""), json.loads(codec.unpack(body)))
    stated = {link.relation for link in record.links}
    decided = (one for one in old.attachments if one.is_decided)
    by_name = {(one.name, one.language): one for one in (*old.attachments, *with_rules_of(decided, record.attachments))}
    return replace(
        record,
        type=record.type or old.type,
        attachments=tuple(by_name.values()) if record.attachments else old.attachments,
        links=(*record.links, *(link for link in old.links if link.relation not in stated)),
        holdings=record.holdings or old.holdings,
        terms=record.terms or old.terms,
    )
