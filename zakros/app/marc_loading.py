"""What a load does for MARC: it recognises the library system, and sees to ids, suppression and holdings records."""

from collections.abc import Iterable, Iterator
from itertools import chain

from zakros.app.load_notes import Say
from zakros.app.maintenance.marc_check import idle_settings
from zakros.app.workspace import Workspace
from zakros.config.configuration import Collection
from zakros.config.marc_rules import CONTROL_NUMBER, NO_SYSTEM, system_named, systems
from zakros.config.settings.marc import PRIVATE, one_value
from zakros.config.settings.reading import Table
from zakros.marc.exports import SAMPLE_RECORDS, TagSurvey, recognised_system
from zakros.marc.holdings.records import book_number, is_holdings, own_number
from zakros.marc.mapping.mapping import mapping_of
from zakros.marc.picking import values_at
from zakros.model.errors import ZakrosError
from zakros.model.read_events import Event, Found
from zakros.model.record import Record
from zakros.store import suppression
from zakros.store.holdings import HoldingsIntake
from zakros.store.status_dates import note_complete_load
from zakros.store.versions import is_marked_deleted
from zakros.store.writer import Writer

_SAMPLE_EVENTS = 2000


def check_options(system: str | None, id_at: str | None) -> None:
    system_named(system or "", "--system")
    try:
        one_value(id_at or "001", "--id")
    except ValueError as error:
        raise ZakrosError(f"{error}; in a shell, put it in single quotes") from None


def with_sample(events: Iterable[Event]) -> tuple[Iterator[Event], list[Record]]:
    """The events, and the first bibliographic MARC records among them."""
    read, sample, rest = [], [], iter(events)
    for event in rest:
        read.append(event)
        if isinstance(event, Found) and event.record.marc and not is_holdings(event.record):
            sample.append(event.record)
        if len(sample) == SAMPLE_RECORDS or len(read) == _SAMPLE_EVENTS:
            break
    return chain(read, rest), sample


def new_settings(
    collection: Collection, sample: list[Record], system: str | None, id_at: str | None, is_new: bool, say: Say
) -> Table:
    """The keys that this load adds to the collection's file."""
    settings = collection.settings
    changes: Table = {}
    found = recognised_system(sample)
    chosen = system or settings.system or found or ""
    if chosen and chosen != settings.system:
        changes["system"] = chosen
    if found and not (system or settings.system):
        say(f'this is an export of {systems()[found].label}, so the collection gets system = "{found}"')
        if "other" in collection.hidden:  # its copies were among the other details, and so were hidden
            tags = dict.fromkeys(filter(None, (systems()[found].copies.tag, "86X", "87X", "AVA")), PRIVATE)
            tags.pop("852", None)
            changes["tags"] = tags | settings.tags
            say(f"`other` is hidden, so copies stay hidden too; to show them, remove {', '.join(tags)} from [tags]")
    elif found and chosen not in (found, NO_SYSTEM):
        say(f'this looks like an export of {systems()[found].label}, but system is "{chosen}"; see what is public')
    number = systems()[chosen].number if chosen in systems() else ""
    if id_at and one_value(id_at, "") != collection.marc.id:
        changes["id"] = id_at
        if not is_new:
            say(f"ids now come from {id_at}; the records under their old ids stay until a load with --replace")
    elif is_new and number and collection.marc.id == CONTROL_NUMBER and not settings.fallback_id:
        changes["fallback_id"] = number
        say(f"a record's id is its 001, or else {number}; --id '{number}' takes that number for all")
    return changes


class MarcIntake:
    def __init__(self, workspace: Workspace, writer: Writer, collection: Collection, command: str) -> None:
        self._store = workspace.store
        self._writer = writer
        self._collection = collection
        self._given = collection.marc
        self._mapping = mapping_of(collection)
        self._deleting = command == "delete"
        self._is_a_page = command == "harvest"  # of many, which must not each repeat the report
        self._survey = TagSurvey(self._mapping)
        self.holdings = HoldingsIntake(workspace.store, writer, collection)
        self._records = self._suppressed = self._without_id = 0
        self._has_others = False

    @property
    def only_holdings(self) -> bool:
        return bool(self.holdings.given) and not self._has_others

    def took_holdings(self, record: Record) -> bool:
        """True for a holdings record, which is no record of the collection."""
        if not (record.marc and is_holdings(record) and (book_number(record.marc) or own_number(record.marc))):
            return False
        self.holdings.take(record.marc, self._deleting or is_marked_deleted(record))
        return True

    def prepare(self, record: Record) -> str | None:
        """Gives the record its id and marks it if it is suppressed. Warns if it lacks the id."""
        self._has_others = True
        if record.marc is None:
            return None
        is_deletion = self._deleting or is_marked_deleted(record)
        if not is_deletion:
            self._records += 1
            self._survey.see(record)
            record.suppressed = self._mapping.is_suppressed(record)
            self._suppressed += record.suppressed
        given = self._given
        if given.id == CONTROL_NUMBER and not given.fallback_id:
            return None
        own = values_at(record.marc, given.id)
        if own and given.id == CONTROL_NUMBER:
            return None
        if found := own or (given.fallback_id and values_at(record.marc, given.fallback_id)):
            record.id, record.id_source = found[0], ""  # 003 tells who assigned 001, and says nothing of this number
        if own or given.id == CONTROL_NUMBER:
            return None
        self._without_id += not is_deletion
        return f"no {given.id} in this record, so its id is {record.id or 'made from its content'}"

    def finish(self, complete: bool, is_new: bool, say: Say) -> None:
        """Call it once all records are stored and withdrawn."""
        if self._records and self._without_id == self._records:
            raise ZakrosError(f"nothing was loaded: ids are to come from {self._given.id}, which no record has")
        joined = self.holdings.join(complete)
        suppression.apply(self._store, self._writer, self._collection)
        if complete and (self._given.system or self._given.copies.tag):
            note_complete_load(self._writer, self._collection.name)
        if joined.given:
            say(f"MARC holdings records, which give copies to their books: {joined.given:,}")
        if joined.waiting:
            waiting = "1 holdings record waits" if joined.waiting == 1 else f"{joined.waiting:,} holdings records wait"
            say(f"{waiting} for a book that is not here yet, such as {joined.example}")
        if self._suppressed:
            say(f"{self._suppressed:,} suppressed: stored, but kept from the public")
        if self._records and (is_new or not self._is_a_page):
            self._report(is_new, say)
            for line in idle_settings(self._collection, self._survey.has if is_new or complete else None):
                say(line)

    def _report(self, is_new: bool, say: Say) -> None:
        copies, samples = self._given.copies, sorted(self._survey.samples.items())
        if self._given.system or copies.tag:
            private = self._survey.private_tags()
            if self._survey.has(copies.tag) and (codes := " $".join(sorted(set(copies.public_codes)))):
                private.insert(0, f"all of {copies.tag} (the copies) but for ${codes}")
            private += [
                f"records whose {one} is {' or '.join(sorted(some))}" for one, some in self._given.suppress.items()
            ]
            say(f"private: {'; '.join((*private, 'what MARC itself marks as private'))}")
        elif not is_new:
            return
        if samples and not self._given.system:
            say(
                f"local fields {', '.join(dict(samples))} are public; `zakros report` shows them, and [tags] hides them"
            )
        elif samples:
            file = f"collections/{self._collection.name}.toml"
            say(f"these local fields are public; to hide one, put its line under [tags] in {file}:")
            for tag, sample in samples:
                say(f'  "{tag}" = ""  # {sample}')
