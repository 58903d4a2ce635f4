"""What a submission would change, and its publication in one step."""

from collections.abc import Collection as Container
from dataclasses import dataclass, replace

from zakros.config.configuration import Collection, Config
from zakros.deposit.addresses import attachment_key
from zakros.deposit.files.intake import copy_files
from zakros.deposit.marc_editing.named_fields import edited_marc
from zakros.deposit.published import current_record, leave_old_id, put_typed, with_id
from zakros.deposit.submissions import Submission, Submissions
from zakros.deposit.uploads import rivals
from zakros.deposit.working_copy import WorkingCopy, working_copy
from zakros.fulltext.sources import text_sources
from zakros.fulltext.texts import Texts
from zakros.marc.mapping.mapping import mapping_of
from zakros.model.metadata.access import is_wider
from zakros.model.presentation import Presentation
from zakros.model.record import Attachment, Record
from zakros.model.refusal import N_, Refusal
from zakros.model.text import Value

LONGEST_ID = 200


@dataclass(frozen=True)
class FieldChange:
    name: str
    published: list[Value]
    proposed: list[Value]
    overtaken: bool  # the published values changed after the copy was made

    @property
    def key(self) -> str:
        return f"field:{self.name}"


@dataclass(frozen=True)
class FileChange:
    removed: tuple[Attachment, ...]
    added: Attachment | None
    overtaken: bool

    @property
    def key(self) -> str:
        return f"file:{attachment_key(self.added or self.removed[0])}"

    @property
    def loses_a_file(self) -> bool:
        """It does not if only the access changes."""
        return any(not self.added or one.files != self.added.files for one in self.removed)

    @property
    def widens_access(self) -> bool:
        return any(self.added and is_wider(self.added, one) for one in self.removed)


class NothingToPublish(Refusal):
    def __init__(self) -> None:
        super().__init__(N_("Nothing was published: no change is ticked, or the record is like this already."))


class Comparison:
    """The changes that a submission would make to the record as it is published now."""

    def __init__(self, copy: WorkingCopy) -> None:
        self.copy, self.proposed, self.published = copy, copy.submission.record, copy.published
        before, now = copy.base or Record(""), copy.published or Record("")
        self.fields = []
        for name, new in copy.edits.items():
            old, current = before.fields.get(name, []), now.fields.get(name, [])
            if new != current:
                self.fields.append(FieldChange(name, current, new, current != old))
        places = {name: place for place, name in enumerate(copy.collection.fields)}
        self.fields.sort(key=lambda change: places.get(change.name, len(places)))
        self.files = _file_changes(before.attachments, now.attachments, self.proposed.attachments)

    @property
    def changes(self) -> list[FieldChange | FileChange]:
        return [*self.fields, *self.files]

    @property
    def keys(self) -> list[str]:
        return [change.key for change in self.changes]

    @property
    def ticked(self) -> list[str]:
        """The keys that a librarian has ticked, or that are ticked at first."""
        ticks = self.copy.submission.ticks
        return [change.key for change in self.changes if ticks.get(change.key, not change.overtaken)]

    def merged(self, config: Config, chosen: Container[str]) -> Record:
        """The record with the chosen changes."""
        collection = self.copy.collection
        record = self.published or replace(self.proposed, own_fields={}, attachments=())
        if changes := {change.name: change.proposed for change in self.fields if change.key in chosen}:
            if record.marc:
                presentation = Presentation(collection.name, config.languages, collection.fields)
                marc = edited_marc(record.marc, changes, presentation, mapping_of(collection))
                record = replace(record, marc=marc, original=None) if marc != record.marc else record
            else:
                fields = {name: values for name, values in (record.fields | changes).items() if values}
                record = replace(record, own_fields=fields, original=None)
        attachments = list(record.attachments)
        for change in (one for one in self.files if one.key in chosen):
            at = attachments.index(change.removed[0]) if change.removed else len(attachments)
            attachments[at : at + 1] = [change.added] if change.added else []
        return replace(with_id(record, self.copy.record_id), attachments=tuple(attachments))


def _file_changes(
    before: tuple[Attachment, ...], now: tuple[Attachment, ...], proposed: tuple[Attachment, ...]
) -> list[FileChange]:
    """An added file takes the place of a published one of its name, or else of a removed one of its kind."""
    added = [one for one in proposed if one not in before and one not in now]
    namesakes, added_keys = {attachment_key(one): one for one in now}, set(map(attachment_key, added))
    gone = [one for one in now if one in before and one not in proposed and attachment_key(one) not in added_keys]
    changes = []
    for one in added:
        if namesake := namesakes.get(attachment_key(one)):
            changes.append(FileChange((namesake,), one, namesake not in before))
        else:
            replaced = rivals(gone, one)[:1]
            gone = [other for other in gone if other not in replaced]
            changes.append(FileChange(tuple(replaced), one, False))
    return changes + [FileChange((one,), None, False) for one in gone]


def check_id(submissions: Submissions, collection: str, record_id: str, base: Record | None) -> None:
    if base and record_id == base.id:
        return
    if not record_id or len(record_id) > LONGEST_ID:
        raise Refusal(N_("An id has 1 to %(number)s characters."), number=LONGEST_ID)
    if submissions.store.latest(collection, record_id):
        raise Refusal(N_("The id %(id)s is taken by a published or withdrawn record."), id=record_id)


def approve(
    config: Config, submissions: Submissions, submission_id: str, version: int, seen: int, chosen: Container[str] | None
) -> Submission:
    """Publish the chosen changes, or all. `seen` is the published version that the librarian compared it with."""
    store, pending = submissions.store, submissions.files(submission_id)
    waiting = submissions.still_open(submission_id, version)
    collection = config.collection(waiting.collection)
    # Copied before the write lock is taken. No address reaches a file until a published record names it.
    base = submissions.base_of(waiting) or Record("")
    added = [one for one in waiting.attachments if one not in base.attachments]
    taken = [one for one in added if chosen is None or FileChange((), one, False).key in chosen]
    copy_files(taken, pending, store.files)
    with submissions.publishing(submission_id, version) as (submission, writer):
        copy = working_copy(submissions, collection, submission)
        if copy.base:
            standing = current_record(store, collection.name, (copy.published or copy.base).id, seen)
            copy = replace(copy, published=mapping_of(collection).whole(standing))
        comparison, published = Comparison(copy), copy.published
        chosen = comparison.keys if chosen is None else chosen
        record = checked_result(config, submissions, comparison, chosen)
        record.terms = (*(published.terms if published else ()), *copy.new_terms)
        put_typed(writer, collection.name, record)
        _copy_texts(record, Texts(pending), Texts(store.files))
        if published and published.id != record.id:
            leave_old_id(store, writer, collection.name, published.id, record)
        submission.record = replace(record, own_fields=record.fields)
        submission.in_part = any(key not in chosen for key in comparison.keys)
        submission.close("approved")
    return submission


def checked_result(config: Config, submissions: Submissions, comparison: Comparison, chosen: Container[str]) -> Record:
    """The record that the chosen changes give. Refuses one that cannot be published."""
    copy = comparison.copy
    if copy.is_withdrawn:
        raise Refusal(N_("This record has been withdrawn."))
    check_id(submissions, copy.collection.name, copy.record_id, copy.published)
    record = comparison.merged(config, chosen)
    if record == copy.published or not (copy.published or record.fields or record.attachments):
        raise NothingToPublish
    _check_complete(copy.collection, record, copy.published)
    return record


def _copy_texts(record: Record, pending: Texts, published: Texts) -> None:
    """What was read for the review need not be read again."""
    for digest in {source.file.digest for source in text_sources(record)}:
        if not published.path(digest).exists() and (text := pending.get(digest)) and text.has_words:
            published.put(digest, text)


def _check_complete(collection: Collection, record: Record, published: Record | None) -> None:
    object_type = collection.type_of(record)
    for name, rules in object_type.settings.fields.items() if object_type else ():
        if rules.mandatory and name not in record.fields and (published is None or name in published.fields):
            raise Refusal(N_("The record would lack its mandatory field %(name)s."), name=name)
    if not record.fields:
        raise Refusal(N_("The record would be empty."))
