"""One collection's mapping, as a value: its table of rules, its hidden fields, and the fingerprint of both."""

import hashlib
from collections.abc import Iterable, Set
from dataclasses import replace
from functools import cached_property, lru_cache

from zakros.config.configuration import Collection
from zakros.marc.mapping import mapper
from zakros.marc.mapping.qualifiers import qualifiers_of
from zakros.marc.mapping.rules import STANDARD_RULES, Rules
from zakros.model.record import Fields, Qualifiers, Record


class MarcMapping:
    def __init__(self, rules: Rules = STANDARD_RULES, hidden: Set[str] = frozenset()) -> None:
        self.rules = rules.hiding(hidden)
        self.hidden = hidden

    @cached_property
    def fingerprint(self) -> str:
        """Changes with anything that decides which values a record has."""
        return hashlib.sha256(self.rules.source).hexdigest()[:12]

    def indexed_fields(self, record: Record, needed: frozenset[str] | None = None) -> tuple[Fields, Fields]:
        return mapper.indexed_fields(record.marc or b"", self.rules, needed)

    def qualifiers(self, record: Record, names: frozenset[str]) -> dict[tuple[str, str], Qualifiers]:
        return qualifiers_of(record.marc or b"", self.rules, names)

    def field_names(self, record: Record, seen_tags: set[bytes]) -> Iterable[str]:
        """The fields that a record may have, told from its tags alone.

        A load passes one `seen_tags` for all its records, and then hears only of what is new.
        """
        if record.own_fields is not None or record.marc is None:
            return record.fields
        return mapper.field_names(record.marc, seen_tags, self.rules)

    def whole(self, record: Record) -> Record:
        """The record with this mapping, and with nothing taken out of it."""
        return record if record.marc is None or record.mapping is self else replace(record, mapping=self)

    def public(self, record: Record) -> Record:
        record = self.whole(record)
        if not self.hidden or record.fields.keys().isdisjoint(self.hidden):
            return record
        if record.marc is not None:
            return replace(record, marc=mapper.strip_fields(record.marc, self.hidden, self.rules), original=None)
        shown = {name: values for name, values in record.fields.items() if name not in self.hidden}
        return replace(record, own_fields=shown, original=None)


STANDARD = MarcMapping()  # of a record that is not yet in a collection


def mapping_of(collection: Collection) -> MarcMapping:
    return _mapping(collection.hidden)


@lru_cache(maxsize=256)
def _mapping(hidden: frozenset[str]) -> MarcMapping:
    return MarcMapping(STANDARD_RULES, hidden) if hidden else STANDARD


def public_view(record: Record, collection: Collection) -> Record:
    """The record as the public may see it. Every record that leaves the library passes through here."""
    return mapping_of(collection).public(record)
