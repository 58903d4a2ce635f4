"""Librarians' changes to the thesaurus, from what they typed."""

import uuid
from dataclasses import dataclass, field

from zakros.analysis.words import key_of
from zakros.model.refusal import N_, Conflict, Refusal
from zakros.store.store import Store
from zakros.thesaurus import proposals
from zakros.thesaurus.concept import (
    ALTERNATIVE,
    BROADER,
    LABELS,
    LONGEST_LABEL,
    NARROWER,
    PREFERRED,
    RELATED,
    Concept,
    Statement,
)
from zakros.thesaurus.finding import ConceptFinder, changing
from zakros.thesaurus.tables import ConceptWriter

EDITED = (PREFERRED, ALTERNATIVE, "scopeNote")
_MOST_TEXTS = 150


@dataclass
class Edit:
    texts: set[Statement]  # all of `EDITED` that the concept is to have
    linked: dict[str, str] = field(default_factory=dict)  # by relation, a label or URI as typed
    unlinked: list[tuple[str, str]] = field(default_factory=list)  # relation and URI


def propose(store: Store, edit: Edit, proposer: str) -> str:
    """Gives the new concept's URI."""
    finder, uri = ConceptFinder(store), uuid.uuid4().urn
    _check_texts(edit.texts, _MOST_TEXTS)
    with changing(store) as writer:
        for label in (one for one in edit.texts if one.property == PREFERRED):
            for rival in finder.labelled(label.value):
                if (label.lang, key_of(label.value)) in [
                    (one.lang, key_of(one.value)) for one in rival.having(*LABELS)
                ]:
                    raise Refusal(N_("The thesaurus already has “%(text)s”."), text=label.value)
        proposals.propose(writer, uri, edit.texts, proposer)
        _relink(writer, finder, uri, edit)
    return uri


def save(store: Store, uri: str, seen: int, edit: Edit, *, accept: bool = False) -> None:
    """`seen` is the concept's `seq` when the form was shown."""
    finder = ConceptFinder(store)
    with changing(store) as writer:
        old = set(_as_seen(writer, uri, seen, deciding=accept).having(*EDITED))
        _check_texts(edit.texts, len(old) + _MOST_TEXTS)
        entry = writer.entry(uri)
        # Records hold the old preferred label, and are found by it.
        renamed = (one for one in old - edit.texts if one.property == PREFERRED)
        texts = edit.texts | {one._replace(property=ALTERNATIVE) for one in renamed}
        for statement in old - texts:
            entry.remove(statement)
        for statement in texts - old:
            entry.add(statement)
        writer.put(entry)
        _relink(writer, finder, uri, edit)
        proposals.note_labels(writer, uri)
        if accept:
            proposals.accept(writer, uri)


def merge(store: Store, uri: str, seen: int, typed: str) -> None:
    finder = ConceptFinder(store)
    with changing(store) as writer:
        _as_seen(writer, uri, seen, deciding=True)
        proposals.merge(writer, uri, heir_named(finder, typed, uri).uri)


def heir_named(finder: ConceptFinder, typed: str, uri: str) -> Concept:
    """The concept that the one with this URI is to be merged into."""
    heir = _named(finder, typed, uri)
    if heir.proposed:
        raise Refusal(N_("“%(text)s” is itself only proposed. Decide on it first."), text=typed)
    return heir


def reject(store: Store, uri: str, seen: int) -> None:
    with changing(store) as writer:
        _as_seen(writer, uri, seen, deciding=True)
        proposals.settle(writer, uri, "rejected")


def _as_seen(writer: ConceptWriter, uri: str, seen: int, *, deciding: bool) -> Concept:
    concept = writer.get(uri)
    if concept is None or concept.seq != seen or (deciding and not concept.proposed):
        raise Conflict
    return concept


def _check_texts(texts: set[Statement], most: int) -> None:
    if not any(one.property == PREFERRED for one in texts):
        raise Refusal(N_("Give a preferred label in at least one language."))
    if len(texts) > most or any(len(one.value) > LONGEST_LABEL for one in texts if one.property in LABELS):
        message = N_("Give up to %(labels)s labels, of up to %(characters)s characters each.")
        raise Refusal(message, labels=most, characters=LONGEST_LABEL)


def _relink(writer: ConceptWriter, finder: ConceptFinder, uri: str, edit: Edit) -> None:
    def link(relation: str, other: str, present: bool) -> None:
        subject, target = (other, uri) if relation == NARROWER else (uri, other)
        if present and relation != RELATED and target in writer.below([subject]):
            raise Refusal(N_("With “%(text)s”, the concept would be broader than itself."), text=edit.linked[relation])
        writer.link(subject, RELATED if relation == RELATED else BROADER, target, present=present)

    for relation, other in edit.unlinked:
        if writer.get(other):
            link(relation, other, False)
    for relation, typed in edit.linked.items():
        link(relation, _named(finder, typed, uri).uri, True)


def _named(finder: ConceptFinder, typed: str, itself: str) -> Concept:
    """By a label, or by a URI, which may stand after a label as in a suggestion."""
    by_uri = finder.some([typed.rpartition(" ")[2].strip("<>")])
    found = [concept for concept in by_uri or finder.labelled(typed) if concept.uri != itself]
    if not found:
        raise Refusal(N_("The thesaurus has no other concept “%(text)s”."), text=typed)
    if len(found) > 1:
        message = N_("Several concepts are called “%(text)s”. Give the URI of one: %(uris)s")
        raise Refusal(message, text=typed, uris=" ".join(concept.uri for concept in found[:5]))
    return found[0]
