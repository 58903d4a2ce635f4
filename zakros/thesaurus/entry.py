"""A concept as it is stored: what each origin says, with librarians' edits kept apart so that they outlast a load."""

import json
from dataclasses import dataclass, field

from zakros.store.versions import Row
from zakros.thesaurus.concept import ALTERNATIVE, PREFERRED, Concept, Statement

CENTRAL = "central"  # an origin: the node that this one follows
OWN = "own"  # an origin: a proposal. Any other origin is the number of a row in `thesaurus_files`.
COLUMNS = "uri, thesaurus, seq, body"


@dataclass
class Entry:
    uri: str
    thesaurus: str = ""
    seq: int = 0
    origins: dict[str, set[Statement]] = field(default_factory=dict)
    added: set[Statement] = field(default_factory=set)
    removed: set[Statement] = field(default_factory=set)
    proposed: bool = False

    @classmethod
    def from_row(cls, row: Row) -> "Entry":
        origins, added, removed, proposed = json.loads(row[3])
        by_origin = {origin: _statements(said) for origin, said in origins.items()}
        return cls(row[0], row[1], row[2], by_origin, _statements(added), _statements(removed), proposed)

    @property
    def body(self) -> str:
        origins = {origin: sorted(said) for origin, said in sorted(self.origins.items()) if said}
        parts = (origins, sorted(self.added), sorted(self.removed), self.proposed)
        return json.dumps(parts, ensure_ascii=False, separators=(",", ":"))

    @property
    def loaded(self) -> set[Statement]:
        return set().union(*self.origins.values())

    @property
    def concept(self) -> Concept:
        """Edits alone make no concept: they wait, in case a later load brings it back."""
        loaded = self.loaded
        standing = (*sorted(self.added), *sorted(loaded - self.removed)) if loaded else ()
        preferred: dict[str, str] = {}
        statements = set()
        for one in standing:
            is_second = one.property == PREFERRED and preferred.setdefault(one.lang, one.value) != one.value
            statements.add(one._replace(property=ALTERNATIVE) if is_second else one)
        statements -= {Statement(ALTERNATIVE, lang, text) for lang, text in preferred.items()}
        return Concept(self.uri, self.thesaurus, tuple(sorted(statements)), self.seq, self.proposed)

    def add(self, statement: Statement) -> None:
        self.removed.discard(statement)
        self.added.add(statement)

    def remove(self, statement: Statement) -> None:
        gone = {statement}
        if statement.property == ALTERNATIVE:  # it may be a second preferred label, shown as an alternative one
            gone |= {statement._replace(property=PREFERRED)}
        self.added -= gone
        self.removed |= gone & self.loaded


def _statements(rows: list[list[str]]) -> set[Statement]:
    return set(map(Statement._make, rows))
