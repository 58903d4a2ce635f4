"""Makes records and open submissions follow the decision on a proposed concept that they hold as a subject."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from zakros.analysis.words import key_of
from zakros.config.configuration import Collection, Config
from zakros.deposit.form import in_library_languages
from zakros.deposit.marc_editing.linkage import own_tag, relinked
from zakros.deposit.marc_editing.rows import COME, GONE, Difference, difference
from zakros.deposit.marc_editing.subfields import SUBDIVISIONS, is_heading
from zakros.deposit.published import current_record, is_editable, is_typed
from zakros.deposit.submissions import OPEN_STATES, Submissions
from zakros.deposit.working_copy import WorkingCopy, working_copy
from zakros.marc.mapping.mapping import mapping_of
from zakros.marc.structure import Field, build, data_field, parse
from zakros.marc.values import trim
from zakros.model.record import Fields, Record
from zakros.model.refusal import Refusal
from zakros.model.text import NON_LATIN, Text, Value
from zakros.store.store import Store
from zakros.thesaurus import proposals
from zakros.thesaurus.concept import Concept
from zakros.thesaurus.finding import ConceptFinder
from zakros.thesaurus.proposals import Proposal

_CHOICE = "concept-choice:"  # in the store's state, before a proposal's URI
_SUBDIVIDED = " -- "


class Use(NamedTuple):
    """A record or an open submission that a decision can change."""

    collection: Collection
    record: Record
    submission_id: str  # empty for a published record
    change: Difference
    is_usual: bool  # whether it is changed unless the librarian says otherwise

    @property
    def key(self) -> str:
        return self.submission_id or f"{self.collection.name}/{self.record.id}"


def as_subject(concept: Concept, languages: Sequence[str]) -> Value:
    """Its preferred labels in the library's languages, or else in any one."""
    return in_library_languages(concept.title, languages)


def uses_of(store: Store, config: Config, proposal: Proposal, heir: Concept | None) -> list[Use]:
    """What a decision would change. `proposal` has the state that it would get. It blocks."""
    return list(_Outcome(store, config, proposal, heir).uses())


def note_choice(store: Store, uri: str, choice: Mapping[str, bool]) -> None:
    """Before a decision: by `Use.key`, whether each one that the librarian saw is to be changed."""
    with store.write() as writer:
        writer.set_state(_CHOICE + uri, choice)


def follow_decisions(store: Store, config: Config) -> int:
    """Gives the number of records changed. It blocks, and may be cut off and called again."""
    finder, submissions = ConceptFinder(store), Submissions(store)
    changed = 0
    for proposal in proposals.unfollowed(finder):
        outcome = _Outcome(store, config, proposal, finder.get(proposal.merged_into or proposal.uri))
        choice = store.state(_CHOICE + proposal.uri) or {}
        # Found before the transaction, which others wait for.
        chosen = [use for use in outcome.uses() if choice.get(use.key, use.is_usual)]
        for use in (one for one in chosen if one.submission_id):
            with suppress(Refusal), submissions.editing(use.submission_id, None) as submission:  # closed meanwhile
                copy = working_copy(submissions, use.collection, submission)
                copy.edit(submission, outcome.in_submission(copy))
        with store.write() as writer:
            for use in (one for one in chosen if not one.submission_id):
                with suppress(Refusal):  # withdrawn meanwhile
                    record = current_record(store, use.collection.name, use.record.id)
                    changed += writer.put(use.collection.name, outcome.applied(use.collection, record))
            proposals.note_followed(finder, proposal.uri)
            writer.set_state(_CHOICE + proposal.uri, {})
    return changed


class _Outcome:
    def __init__(self, store: Store, config: Config, proposal: Proposal, heir: Concept | None) -> None:
        self._store, self._config, self._proposal = store, config, proposal
        self._heir = as_subject(heir, config.languages) if heir else ()
        # A subject that is also another concept's label is no use of this one.
        finder, own = ConceptFinder(store), (proposal.uri, proposal.merged_into)
        labels = [label for label in proposal.labels if all(one.uri in own for one in finder.labelled(label))]
        self._keys = {key_of(label) for label in labels} if heir or proposal.state == "rejected" else set()
        self._signs = {max(key.split(), key=len) for key in self._keys if key}

    def uses(self) -> Iterator[Use]:
        """A merge is meant for every record with the words. Other decisions spare those that merely had them."""
        store, submissions = self._store, Submissions(self._store)
        for collection in filter(is_editable, self._config.collections.values()):
            head = store.head()
            for _, record in store.published(collection.name, 0, head, head):
                if (changed := self.applied(collection, record)) is not record:
                    is_usual = self._proposal.state == "merged" or self._was_given(collection, record.id)
                    yield Use(collection, mapping_of(collection).whole(record), "", _change(record, changed), is_usual)
        for state in OPEN_STATES:
            for submission in submissions.queue(state, list(self._config.collections), 0, -1):
                copy = working_copy(submissions, self._config.collections[submission.collection], submission)
                if changes := self.in_submission(copy):
                    record = copy.record(librarian=True)
                    change = _change(record, replace(record, own_fields=record.fields | changes))
                    yield Use(copy.collection, record, submission.id, change, True)

    def applied(self, collection: Collection, record: Record) -> Record:
        """The record itself if it does not change."""
        if record.marc and record.own_fields is None:
            marc = self._in_marc(collection, record.marc)
            return record if marc is record.marc else replace(record, marc=marc, original=None)
        if not (changes := self._in_fields(collection, record.fields, {}, in_one_language=False)):
            return record
        fields = {name: values for name, values in (record.fields | changes).items() if values}
        return replace(record, own_fields=fields, original=None)

    def in_submission(self, copy: WorkingCopy) -> Fields:
        """Only in the values that it adds. Its record's own follow the record."""
        base = copy.base or Record("")
        return self._in_fields(copy.collection, copy.edits, base.fields, in_one_language=bool(base.marc))

    def _was_given(self, collection: Collection, record_id: str) -> bool:
        """Whether a person put the subject there after the concept was proposed."""
        first = None
        for change in self._store.history(collection.name, record_id):
            if not change.record.withdrawn:
                if self.applied(collection, change.record) is change.record:
                    break
                first = change
        return bool(first and first.seq > self._proposal.since and is_typed(self._store, first))

    def _in_fields(self, collection: Collection, fields: Fields, spared: Fields, *, in_one_language: bool) -> Fields:
        changes = {}
        for name, values in fields.items():
            if _is_subject(collection, name):
                followed = (
                    [value] if value in spared.get(name, ()) else self._followed(value, in_one_language)
                    for value in values
                )
                if (new := [value for some in followed for value in some]) != values:
                    changes[name] = list(dict.fromkeys(filter(None, new)))
        return changes

    def _followed(self, value: Value, in_one_language: bool) -> list[Value]:
        """A row may hold the concept beside a subject of the record's own, which stays."""
        held = [text for text in value if key_of(text.text.partition(_SUBDIVIDED)[0]) in self._keys]
        own = tuple(text for text in value if text not in held)
        if not held or not self._heir:
            return [own]
        if in_one_language or any(_SUBDIVIDED in text.text for text in held):
            return [tuple(self._renamed(text) if text in held else text for text in value)]
        own = tuple(text for text in own if key_of(text.text) not in (key_of(one.text) for one in self._heir))
        if any(text.lang in (None, *(one.lang for one in self._heir)) for text in own):
            return [own, self._heir]
        return [self._heir + own]

    def _renamed(self, text: Text) -> Text:
        """With the heir's label in its language or script, and with its subdivisions."""
        heading, dash, subdivisions = text.text.partition(_SUBDIVIDED)
        if any(key_of(one.text) == key_of(heading) for one in self._heir):
            return text
        label = max(self._heir, key=lambda one: (one.lang == text.lang, _is_latin(one.text) == _is_latin(heading)))
        return Text(label.text + dash + subdivisions, text.lang and label.lang)

    def _in_marc(self, collection: Collection, marc: bytes) -> bytes:
        text = key_of(marc.decode(errors="replace"))
        if not any(sign in text for sign in self._signs):  # far cheaper than reading the fields
            return marc
        (leader, old), rules = parse(marc), mapping_of(collection).rules
        fields: list[Field] = []
        for field in old:
            is_subject = any(_is_subject(collection, name) for name in rules.names_for(own_tag(field)))
            new = self._in_field(field) if is_subject else field
            if new and (new == field or new not in (*old, *fields)):
                fields.append(new)
        return marc if fields == old else build(leader, relinked(fields, old))

    def _in_field(self, field: Field) -> Field | None:
        """A heading that cites its authority, in $0, $1 or $2, belongs to that vocabulary and stays."""
        tag, subfields = own_tag(field), field.subfields
        if any(code in "012" and text.strip() != "local" for code, text in subfields):
            return field
        if is_heading(tag) and any(code.isalpha() and code not in "ae" + SUBDIVISIONS for code, _ in subfields):
            return field  # $a is only a part of the heading
        held = [one for one in subfields if one[0] == "a" and key_of(one[1]) in self._keys]
        if not held:
            return field
        if not self._heir:
            rest = [one for one in subfields if one not in held]
            return data_field(field.tag, field.indicators, rest) if any(code == "a" for code, _ in rest) else None
        renamed = {one: ("a", self._renamed(Text(trim(one[1]))).text + one[1][len(trim(one[1])) :]) for one in held}
        if all(old == new for old, new in renamed.items()):
            return field
        # It is no longer a heading of the list that its second indicator named.
        indicators = (
            field.indicators[0] + "4" if is_heading(tag) and field.indicators[1] in "012356" else field.indicators
        )
        return data_field(field.tag, indicators, [renamed.get(one, one) for one in subfields])


def _is_subject(collection: Collection, name: str) -> bool:
    return "subject" in (name, *collection.field(name).within)


def _is_latin(text: str) -> bool:
    return not NON_LATIN.search(text)


def _change(before: Record, after: Record) -> Difference:
    if before.marc and after.marc:
        return difference(before.marc, after.marc)
    old, new = ([value for values in one.fields.values() for value in values] for one in (before, after))
    signed = [(GONE, value) for value in old if value not in new] + [(COME, value) for value in new if value not in old]
    return [(sign, " / ".join(text.text for text in value)) for sign, value in signed]
