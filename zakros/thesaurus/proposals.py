"""Concepts that cataloguers propose. One is in use at once, and waits for a librarian's decision."""

import json
from collections.abc import Iterable
from typing import Literal, NamedTuple

from zakros.thesaurus.concept import ALTERNATIVE, BROADER, LABELS, OWN_THESAURUS, PREFERRED, RELATED, Statement
from zakros.thesaurus.entry import OWN, Entry
from zakros.thesaurus.tables import Concepts, ConceptWriter

State = Literal["waiting", "accepted", "merged", "rejected"]


class Proposal(NamedTuple):
    uri: str
    state: State
    proposer: str
    labels: list[str]  # every one under which records may have taken it
    since: int  # the records' last change when it was proposed
    merged_into: str


def find_proposal(concepts: Concepts, uri: str) -> Proposal | None:
    return next(iter(_select(concepts, "uri = ?", uri)), None)


def waiting(concepts: Concepts) -> list[Proposal]:
    """The oldest first."""
    return _select(concepts, "state = 'waiting'")


def unfollowed(concepts: Concepts) -> list[Proposal]:
    """Those that are decided, but whose records have not yet been changed to suit."""
    return _select(concepts, "state != 'waiting' AND NOT followed")


def note_followed(concepts: Concepts, uri: str) -> None:
    """Call it in the transaction that changes the records."""
    concepts.query("UPDATE concept_proposals SET followed = 1 WHERE uri = ?", uri)


def propose(writer: ConceptWriter, uri: str, statements: Iterable[Statement], proposer: str) -> None:
    writer.put(Entry(uri, OWN_THESAURUS, origins={OWN: set(statements)}, proposed=True))
    row = (uri, proposer, writer.store.head())
    writer.query("INSERT INTO concept_proposals VALUES (?, 'waiting', ?, '[]', ?, '', 0)", *row)
    note_labels(writer, uri)


def note_labels(writer: ConceptWriter, uri: str) -> None:
    """After an edit of a waiting proposal: records may hold its old labels or its new ones."""
    if (proposal := find_proposal(writer, uri)) and proposal.state == "waiting":
        labels = {*proposal.labels, *(label.value for label in writer.entry(uri).concept.having(*LABELS))}
        writer.query("UPDATE concept_proposals SET labels = ? WHERE uri = ?", json.dumps(sorted(labels)), uri)


def accept(writer: ConceptWriter, uri: str) -> None:
    writer.put(Entry(uri, OWN_THESAURUS, origins={OWN: set(writer.entry(uri).concept.statements)}))
    _close(writer, uri, "accepted")


def present_uri(concepts: Concepts, uri: str) -> str:
    """That of the concept itself, or of the one that it ended in after any number of merges."""
    passed = {uri}
    while not concepts.get(uri) and (one := find_proposal(concepts, uri)) and one.merged_into not in (*passed, ""):
        passed.add(uri := one.merged_into)
    return uri


def merge(writer: ConceptWriter, uri: str, into: str) -> None:
    """The other concept takes its labels, so that whoever knows it by them still finds it."""
    heir = writer.entry(into)
    known = heir.concept.having(*LABELS)
    for name, lang, text in writer.entry(uri).concept.having(*LABELS):
        if all((label.lang, label.value.casefold()) != (lang, text.casefold()) for label in known):
            taken = name == PREFERRED and any(label[:2] == (PREFERRED, lang) for label in known)
            heir.add(Statement(ALTERNATIVE if taken else name, lang, text))
    writer.put(heir)
    settle(writer, uri, "merged", into)


def settle(writer: ConceptWriter, uri: str, state: State, into: str = "") -> None:
    """Ends the proposal's own concept. One that the central node accepted lives on as that node's."""
    entry = writer.entry(uri)
    if state != "accepted":
        _pass_links_on(writer, entry, into)
    entry.origins.pop(OWN, None)
    writer.put(Entry(uri, entry.thesaurus, origins=entry.origins))
    _close(writer, uri, state, into)


def _pass_links_on(writer: ConceptWriter, entry: Entry, into: str) -> None:
    links = [(BROADER, narrower) for _, narrower in writer.narrower([entry.uri])]
    for relation, uri in (*links, *((RELATED, other) for other in entry.concept.linked(RELATED))):
        writer.link(uri, relation, entry.uri, present=False)
        if into and not (relation == BROADER and into in writer.below([uri])) and into != uri:
            writer.link(uri, relation, into, present=True)


def _close(writer: ConceptWriter, uri: str, state: State, into: str = "") -> None:
    writer.query("UPDATE concept_proposals SET state = ?, merged_into = ? WHERE uri = ?", state, into, uri)


def _select(concepts: Concepts, where: str, *parameters: str) -> list[Proposal]:
    columns = "uri, state, proposer, labels, since, merged_into"
    rows = concepts.query(f"SELECT {columns} FROM concept_proposals WHERE {where} ORDER BY rowid", *parameters)
    return [Proposal(row[0], row[1], row[2], json.loads(row[3]), row[4], row[5]) for row in rows.fetchall()]
