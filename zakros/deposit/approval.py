"""What a submission would change, and its publication in one step."""

from collections.abc import Collection as Container
from dataclasses import dataclass, replace

from zakros.config.configuration import Collection, Config
from zakros.deposit.addresses import attachment_key
from zakros.deposit.files.intake import copy_files
from zakros.deposit.marc_editing import edited_marc, with_control_number
from zakros.deposit.published import current_record, repoint_links
from zakros.deposit.submissions import Submission, Submissions
from zakros.deposit.uploads import rivals
from zakros.fulltext.sources import text_sources
from zakros.fulltext.texts import Texts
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


class Comparison:
    """`base` is the version that the submission was copied from; `published` is the one that stands now."""

    def __init__(self, submission: Submission, base: Record | None, published: Record | None) -> None:
        self.proposed = proposed = submission.record
        self.published = published
        before, now = base or Record(""), published or Record("")
        self.fields = []
        for name in dict.fromkeys((*proposed.fields, *before.fields)):
            old, current, new = (record.fields.get(name, []) for record in (before, now, proposed))
            if new not in (old, current):
                self.fields.append(FieldChange(name, current, new, current != old))
        gone = tuple(one for one in now.attachments if one in before.attachments and one not in proposed.attachments)
        later = tuple(one for one in now.attachments if one not in before.attachments)
        self.files = []
        for added in proposed.attachments:
            if added not in (*before.attachments, *now.attachments):
                overtaking = rivals(later, added)
                self.files.append(FileChange((*rivals(gone, added), *overtaking), added, bool(overtaking)))
        replaced = [one for change in self.files for one in change.removed]
        self.files += [FileChange((one,), None, False) for one in gone if one not in replaced]

    @property
    def keys(self) -> list[str]:
        return [change.key for change in self.fields] + [change.key for change in self.files]

    def merged(self, config: Config, collection: Collection, chosen: Container[str]) -> Record:
        """The record with the chosen changes."""
        record = self.published or replace(self.proposed, own_fields={}, attachments=())
        if changes := {change.name: change.proposed for change in self.fields if change.key in chosen}:
            if record.marc:
                presentation = Presentation(collection.name, config.languages, collection.fields)
                record = replace(record, marc=edited_marc(record.marc, changes, presentation), original=None)
            else:
                fields = {name: values for name, values in (record.fields | changes).items() if values}
                record = replace(record, own_fields=fields, original=None)
        attachments = record.attachments
        for change in self.files:
            if change.key in chosen:
                kept = tuple(one for one in attachments if one not in change.removed)
                attachments = (*kept, change.added) if change.added else kept
        if record.marc and record.id != self.proposed.id:
            record = replace(record, marc=with_control_number(record.marc, self.proposed.id), original=None)
        return replace(record, id=self.proposed.id, attachments=attachments)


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
    collection, base = config.collection(waiting.collection), submissions.base_of(waiting)
    # Copied before the write lock is taken. No address reaches a file until a published record names it.
    offered = Comparison(waiting, base, base).files
    copy_files(
        [one.added for one in offered if one.added and (chosen is None or one.key in chosen)], pending, store.files
    )
    with submissions.editing(submission_id, version) as (submission, writer):
        published = current_record(store, collection.name, base.id, seen) if base else None
        check_id(submissions, collection.name, submission.record.id, base)
        comparison = Comparison(submission, base, published)
        record = comparison.merged(config, collection, comparison.keys if chosen is None else chosen)
        _check_complete(collection, record, published)
        writer.put(collection.name, record)
        _copy_texts(record, Texts(pending), Texts(store.files))
        if published and published.id != record.id:
            writer.withdraw(collection.name, published.id)
            repoint_links(store, writer, collection.name, published.id, record)
        submission.record = replace(record, own_fields=record.fields)
        submission.close("approved")
    return submission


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
