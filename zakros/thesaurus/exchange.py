"""What a central node and its members send each other, as JSON. Readers raise ValueError on anything else."""

import json
import re
from collections.abc import Container, Iterable
from typing import Any, NamedTuple, cast, get_args

from zakros.thesaurus.concept import (
    BROADER,
    CREDITS,
    LABELS,
    LINKS,
    LONGEST_LABEL,
    PREFERRED,
    TEXTS,
    Concept,
    Statement,
    sound_uri,
    stated,
)
from zakros.thesaurus.proposals import State, find_proposal, propose, waiting
from zakros.thesaurus.tables import Concepts, ConceptWriter

PROPOSALS_A_REQUEST = 50
_CONCEPTS_A_PAGE = 1000
_MOST_PROPOSED_STATEMENTS = 200


class Changes(NamedTuple):
    cursor: str  # to ask for the next page with
    from_start: bool  # the cursor was not of this history, so whatever these pages lack is gone
    more: bool
    thesauri: dict[str, set[Statement]]
    concepts: list[Concept]  # with no statements for one that is gone


class Decision(NamedTuple):
    state: State
    merged_into: str


def write_changes(concepts: Concepts, cursor: str) -> bytes:
    after = int(found[0]) if (found := re.match(r"[0-9]{1,18}", cursor)) else 0
    if cursor != _cursor_at(concepts, after):
        after = 0
    page = [entry.concept for entry in concepts.entries("seq > ? ORDER BY seq LIMIT ?", after, _CONCEPTS_A_PAGE)]
    content = {
        "cursor": _cursor_at(concepts, page[-1].seq if page else after),
        "from_start": not after,
        "more": len(page) == _CONCEPTS_A_PAGE,
        "thesauri": {thesaurus.uri: thesaurus.about for thesaurus in concepts.thesauri()},
        "concepts": [(one.uri, one.thesaurus, () if one.proposed else one.statements) for one in page],
    }
    return json.dumps(content, ensure_ascii=False).encode()


def read_changes(body: bytes) -> Changes:
    match _loaded(body):
        case {
            "cursor": str(cursor),
            "from_start": bool(from_start),
            "more": bool(more),
            "thesauri": dict(thesauri),
            "concepts": list(concepts),
        }:
            about = {_uri(uri): _statements(said, (PREFERRED, *CREDITS)) for uri, said in thesauri.items()}
            return Changes(cursor, from_start, more, about, list(map(_concept, concepts)))
    raise ValueError("not a page of a thesaurus's changes")


def write_proposals(concepts: Concepts, node_name: str) -> list[bytes]:
    """The bodies of the requests that send every waiting proposal, and so ask for the decision on it."""
    proposers = {proposal.uri: f"{proposal.proposer}, {node_name}" for proposal in waiting(concepts)}
    rows = [(one.uri, proposers[one.uri], one.having(*TEXTS, BROADER)) for one in concepts.some(proposers)]
    starts = range(0, len(rows), PROPOSALS_A_REQUEST)
    return [json.dumps({"proposals": rows[at : at + PROPOSALS_A_REQUEST]}).encode() for at in starts]


def read_proposals(body: bytes) -> dict[str, tuple[str, set[Statement]]]:
    """Each one's proposer and statements, by URI."""
    match _loaded(body):
        case {"proposals": list(rows)} if len(rows) <= PROPOSALS_A_REQUEST:
            return dict(map(_proposal, rows))
    raise ValueError(f"not a list of up to {PROPOSALS_A_REQUEST} proposals")


def receive_proposals(writer: ConceptWriter, proposals: dict[str, tuple[str, set[Statement]]]) -> None:
    """One that is known stays as it is, so a member may send it any number of times."""
    for uri, (proposer, statements) in proposals.items():
        if not find_proposal(writer, uri) and not writer.entry(uri).loaded:
            propose(writer, uri, statements, proposer)


def write_decisions(concepts: Concepts, uris: Iterable[str]) -> bytes:
    known = filter(None, (find_proposal(concepts, uri) for uri in uris))
    return json.dumps({"decisions": {one.uri: (one.state, one.merged_into) for one in known}}).encode()


def read_decisions(body: bytes) -> dict[str, Decision]:
    match _loaded(body):
        case {"decisions": dict(decisions)}:
            return {uri: _decision(decision) for uri, decision in decisions.items()}
    raise ValueError("not a list of decisions")


def _cursor_at(concepts: Concepts, seq: int) -> str:
    row = concepts.query("SELECT mark FROM concept_commits WHERE last_seq >= ? ORDER BY last_seq", seq).fetchone()
    return f"{seq}-{row[0]}" if row and seq else ""


def _loaded(body: bytes) -> Any:
    try:
        return json.loads(body)
    except (ValueError, RecursionError):
        raise ValueError("not JSON") from None


def _uri(given: object) -> str:
    if not isinstance(given, str) or not given or sound_uri(given) != given:
        raise ValueError("a URI is not sound")
    return given


def _concept(row: object) -> Concept:
    match row:
        case [uri, thesaurus, said]:
            return Concept(_uri(uri), _uri(thesaurus), tuple(_statements(said, (*TEXTS, *LINKS))))
    raise ValueError("a concept is malformed")


def _proposal(row: object) -> tuple[str, tuple[str, set[Statement]]]:
    match row:
        case [str(uri), str(proposer), list(said)] if re.fullmatch(r"urn:uuid:[0-9a-f-]{36}", uri):
            statements = _statements(said, (*TEXTS, BROADER))
            if any(one.property == PREFERRED for one in statements) and len(said) <= _MOST_PROPOSED_STATEMENTS:
                name = stated("note", proposer[:200])
                return uri, (name.value if name else "", statements)
    raise ValueError("a proposal needs a urn:uuid, a proposer and a preferred label")


def _decision(row: object) -> Decision:
    match row:
        case [state, into] if state in get_args(State):
            return Decision(cast(State, state), _uri(into) if state == "merged" else "")
    raise ValueError("a decision is malformed")


def _statements(rows: object, properties: Container[str]) -> set[Statement]:
    """A property that this release does not know is left out."""
    statements = set()
    for row in rows if isinstance(rows, list) else [None]:
        match row:
            case [str(name), str(lang), str(value)] if name not in LABELS or len(value) <= LONGEST_LABEL:
                if name in properties and (statement := stated(name, value, lang)):
                    statements.add(statement)
            case _:
                raise ValueError("a statement is malformed")
    return statements
