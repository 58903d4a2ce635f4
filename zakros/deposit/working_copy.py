"""A submission that proposes a change, set against the record as it is published now."""

from dataclasses import dataclass, replace

from zakros.config.configuration import Collection
from zakros.deposit.published import edition, present_id
from zakros.deposit.submissions import Submission, Submissions
from zakros.marc.mapping.mapping import mapping_of, public_view
from zakros.marc.structure import parse
from zakros.model.metadata.access import with_rules_of
from zakros.model.record import AcceptedTerms, Attachment, Fields, Record


@dataclass(frozen=True)
class WorkingCopy:
    """For a new record there is neither `base` nor `published`."""

    collection: Collection
    submission: Submission
    base: Record | None  # the version that was copied
    published: Record | None  # None also once the record is withdrawn
    seen: int  # the `edition` that stands now

    @property
    def is_withdrawn(self) -> bool:
        return self.base is not None and self.published is None

    @property
    def record_id(self) -> str:
        """The id that it proposes, or else the one that the record has by now."""
        own = self.submission.record.id
        return self.published.id if self.base and self.published and own == self.base.id else own

    @property
    def edits(self) -> Fields:
        """The fields that somebody changed in the submission. One that was emptied has no values."""
        own, edited = self.submission.record.fields, self.submission.edited
        if self.base is None:
            return own
        if edited is None:  # an earlier release stored the whole copy, private notes included
            own = _without_private(own, self.base, public_view(self.base, self.collection))
            edited = [name for name in {**own, **self.base.fields} if own.get(name) != self.base.fields.get(name)]
        return {name: own.get(name, []) for name in edited}

    @property
    def new_attachments(self) -> list[Attachment]:
        """Those that it brings. A published file whose access it changes is not among them."""
        old = {one.files for one in self.base.attachments} if self.base else set()
        return [one for one in self.submission.attachments if one.files not in old]

    @property
    def new_terms(self) -> tuple[AcceptedTerms, ...]:
        """As they were accepted for this submission."""
        return tuple(one for one in self.submission.record.terms if not self.base or one not in self.base.terms)

    def record(self, *, librarian: bool) -> Record:
        """The published record with the edits. An author gets nothing of it that is not public now."""
        own = self.submission.record
        if self.base is None:
            return own
        standing = self.published or (self.base if librarian else Record(""))
        attachments = own.attachments
        if not librarian:
            standing = public_view(standing, self.collection)
            public, new = {one.files for one in standing.attachments}, self.new_attachments
            attachments = tuple(one for one in attachments if one.files in public or one in new)
        # A file that it leaves alone has the access that it has by now.
        attachments = tuple(
            with_rules_of(standing.attachments, [one])[0] if one in self.base.attachments else one
            for one in attachments
        )
        fields = {name: values for name, values in (standing.fields | self.edits).items() if values}
        return replace(own, id=self.record_id, own_fields=fields, attachments=attachments)

    def edit(self, submission: Submission, changes: Fields) -> None:
        """Puts the changes into `submission`, which is this copy's own as read for writing."""
        edits = self.edits | changes
        if self.base:
            submission.edited = list(edits)
        fields = {name: values for name, values in (submission.record.fields | edits).items() if values}
        submission.record = replace(submission.record, own_fields=fields)


def working_copy(submissions: Submissions, collection: Collection, submission: Submission) -> WorkingCopy:
    store, whole = submissions.store, mapping_of(collection).whole
    if (base := submissions.base_of(submission)) is None:
        return WorkingCopy(collection, submission, None, None, 0)
    latest = store.latest(collection.name, present_id(store, collection.name, base.id))
    published = whole(latest.record) if latest and not latest.record.withdrawn else None
    return WorkingCopy(collection, submission, whole(base), published, edition(store, latest.seq) if latest else 0)


def _without_private(fields: Fields, base: Record, public: Record) -> Fields:
    """Less the values that hold the text of a MARC subfield which the public does not get."""
    if not (base.marc and public.marc):
        return fields
    whole, shown = (
        {text.strip(" .,;:") for field in parse(marc)[1] for _, text in field.subfields}
        for marc in (base.marc, public.marc)
    )
    private, kept = whole - shown - {""}, {}
    for name, values in fields.items():
        known = base.fields.get(name, [])
        kept[name] = [one for one in values if one in known or not any(text in one[0].text for text in private)]
    return {name: values for name, values in kept.items() if values}
