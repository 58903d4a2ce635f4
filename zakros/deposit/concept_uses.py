"""Makes records and open submissions follow the decision on a proposed concept that they hold as a subject."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from zakros.analysis.words import key_of
from zakros.config.configuration import Collection, Config
from zakros.deposit.form import in_library_languages
from zakros.deposit.marc_editing import edited_marc
from zakros.deposit.published import current_record, is_editable
from zakros.deposit.submissions import OPEN_STATES, Submissions
from zakros.model.presentation import Presentation
from zakros.model.record import Fields, Record
from zakros.model.refusal import Refusal
from zakros.model.text import Text, Value, pick
from zakros.store.store import Store
from zakros.thesaurus import proposals
from zakros.thesaurus.concept import Concept
from zakros.thesaurus.finding import ConceptFinder
from zakros.thesaurus.proposals import Proposal

log = logging.getLogger(__name__)


def as_subject(concept: Concept, languages: Sequence[str]) -> Value:
    """Its preferred labels in the library's languages, or else in any one."""
    return in_library_languages(concept.title, languages)


def follow_decisions(store: Store, config: Config) -> int:
    """Gives the number of records changed. It blocks, and may be cut off and called again."""
    finder = ConceptFinder(store)
    changed = 0
    for proposal in proposals.unfollowed(finder):
        outcome = _Outcome(finder, config, proposal)
        _follow_in_submissions(store, config, outcome)
        holders = list(outcome.holders(store))  # found before the transaction, which others wait for
        with store.write() as writer:
            for collection, record_id in holders:
                try:
                    record = outcome.applied(collection, current_record(store, collection.name, record_id))
                    changed += writer.put(collection.name, record)
                except Refusal as refusal:
                    log.warning("%s %s: its subject was not changed: %s", collection.name, record_id, refusal)
            proposals.note_followed(finder, proposal.uri)
    return changed


class _Outcome:
    def __init__(self, finder: ConceptFinder, config: Config, proposal: Proposal) -> None:
        self._config = config
        self._proposal = proposal
        heir = finder.get(proposal.merged_into or proposal.uri)
        self._heir = as_subject(heir, config.languages) if heir else ()
        # A subject that is also another concept's label is no use of this one.
        own = (proposal.uri, proposal.merged_into)
        labels = [label for label in proposal.labels if all(one.uri in own for one in finder.labelled(label))]
        self._keys = {key_of(label) for label in labels} if heir or proposal.state == "rejected" else set()
        self._signs = {max(key.split(), key=len) for key in self._keys if key}

    def holders(self, store: Store) -> Iterator[tuple[Collection, str]]:
        """A rejection spares the records that had the subject before it was proposed."""
        rejected = self._proposal.state == "rejected"
        for collection in filter(is_editable, self._config.collections.values()):
            head = store.head()
            for _, record in store.published(collection.name, self._proposal.since if rejected else 0, head, head):
                if self.changes(collection, record):
                    history = store.history(collection.name, record.id) if rejected else ()
                    before = next((one.record for one in history if one.seq <= self._proposal.since), None)
                    if not (before and self.changes(collection, before)):
                        yield collection, record.id

    def changes(self, collection: Collection, record: Record) -> Fields:
        if record.marc and record.own_fields is None:
            text = key_of(record.marc.decode(errors="replace"))
            if not any(sign in text for sign in self._signs):  # far cheaper than mapping the record
                return {}
        changes = {}
        for name, values in record.fields.items():
            if "subject" in (name, *collection.field(name).within) and any(map(self._is_held, values)):
                followed = (self._followed(value, record) if self._is_held(value) else value for value in values)
                changes[name] = list(dict.fromkeys(filter(None, followed)))
        return changes

    def applied(self, collection: Collection, record: Record) -> Record:
        changes = self.changes(collection, record)
        if record.marc:
            presentation = Presentation(collection.name, self._config.languages, collection.fields)
            marc = edited_marc(record.marc, changes, presentation)
            return record if marc == record.marc else replace(record, marc=marc, original=None)
        fields = {name: values for name, values in (record.fields | changes).items() if values}
        return record if fields == record.fields else replace(record, own_fields=fields, original=None)

    def _is_held(self, value: Value) -> bool:
        return any(key_of(text.text) in self._keys for text in value)

    def _followed(self, value: Value, record: Record) -> Value:
        if not self._heir:
            return ()
        if record.marc:  # one field holds one language
            same = [text for text in self._heir if key_of(text.text) == key_of(value[0].text)]
            return value if same else (Text(pick(self._heir, value[0].lang, self._config.languages).text),)
        # A translation of the record's own stays, where the concept has none in that language.
        languages = (None, *(text.lang for text in self._heir))
        return (*self._heir, *(text for text in value if text.lang not in languages and not self._is_held((text,))))


def _follow_in_submissions(store: Store, config: Config, outcome: _Outcome) -> None:
    submissions = Submissions(store)
    for state in OPEN_STATES:
        for found in submissions.queue(state, list(config.collections), 0, -1):
            collection = config.collections[found.collection]
            if outcome.applied(collection, found.record) is not found.record:
                with suppress(Refusal), submissions.editing(found.id, None) as submission:  # closed meanwhile
                    submission.record = outcome.applied(collection, submission.record)
