"""One collection's mapping, as a value: which fields its MARC records have, and what of them is public."""

import hashlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from itertools import chain

from zakros.config.configuration import Collection
from zakros.config.marc_rules import COPY_FIELDS, MarcRules
from zakros.config.settings.marc import PRIVATE, Selector
from zakros.marc import unimarc
from zakros.marc.holdings.copies import Copy, CopyReader, copy_values
from zakros.marc.mapping import mapper
from zakros.marc.mapping.local_rules import LocalRules
from zakros.marc.mapping.privacy import Privacy
from zakros.marc.mapping.qualifiers import qualifiers_of
from zakros.marc.mapping.rules import AUTHORITY_RULES, STANDARD_RULES
from zakros.marc.picking import meets
from zakros.marc.structure import DEFAULT_LEADER, Field, build, parse
from zakros.model.metadata.authority import is_authority
from zakros.model.record import Fields, Qualifiers, Record
from zakros.model.text import Value


class MarcMapping:
    def __init__(self, given: MarcRules, private: bool = False) -> None:
        """With `private`, the fields hold the private data too."""
        self.given = given
        self.hidden = given.hidden
        self.rules = (LocalRules(given) if given.tags or given.copies.tag else STANDARD_RULES).hiding(given.hidden)
        self._authority_rules = LocalRules(given, AUTHORITY_RULES) if given.tags else AUTHORITY_RULES
        self.copy_reader = CopyReader(given)
        self.coded_fields = given.codes.keys() - COPY_FIELDS.keys()
        self._private = private
        self._privacy = Privacy(given, self.rules)
        self._unimarc_privacy = Privacy(given, self.rules, from_unimarc=True)

    @cached_property
    def fingerprint(self) -> str:
        """Changes with anything that decides which values a record has."""
        given = self.given
        codes = {name: labels for name, labels in given.codes.items() if name != "status"}
        own = repr((sorted(given.tags.items()), given.copies, codes, self.secrets))
        return hashlib.sha256(self.rules.source + own.encode()).hexdigest()[:12]

    @cached_property
    def secrets(self) -> list[str]:
        """A word for each thing that is kept from the public. An index that was built without one must not answer."""
        given = self.given
        found = {*self.hidden, *self._unimarc_privacy.secrets()}
        found.update(f"suppress {one}={value}" for one, values in given.suppress.items() for value in values)
        if self.hidden:  # a tag may move into a hidden field, or fall back to one
            found.update(f"{one}>{name}" for one, name in given.tags.items() if name in self.hidden)
            found.add(f"mapped {sorted(map(str, given.tags))}")
        return sorted(found)

    def public_marc(self, record: Record) -> bytes:
        """Without its private data, but with its hidden fields."""
        marc = record.marc or b""
        if self._private:
            return marc
        return (self._unimarc_privacy if record.format == unimarc.FORMAT else self._privacy).public(marc)

    def public_field(self, field: Field) -> Field | None:
        """What is not private of one field."""
        kept = parse(self._privacy.public(build(DEFAULT_LEADER, [Field("001", "-"), field])))[1][1:]
        return kept[0] if kept else None

    def is_suppressed(self, record: Record) -> bool:
        return bool(self.given.suppress and record.marc and meets(record.marc, self.given.suppress))

    def copies(self, record: Record) -> list[Copy]:
        return (
            self._copies(self.public_marc(record), record.holdings) if record.marc and not is_authority(record) else []
        )

    def copy_fields(self, public_marc: bytes, holdings: Sequence[bytes]) -> tuple[Fields, Fields]:
        return copy_values(self._copies(public_marc, holdings), self.given)

    def labelled(self, name: str, value: Value) -> Value:
        """A code's label, or else the value."""
        return self.given.label(name, value[0].text) or value

    def indexed_fields(self, record: Record, needed: frozenset[str] | None = None) -> tuple[Fields, Fields]:
        marc = self.public_marc(record)
        if is_authority(record):
            return mapper.authority_fields(marc, self._authority_rules)
        shown, unshown = mapper.indexed_fields(marc, self.rules, needed)
        if needed is None or not needed.isdisjoint(COPY_FIELDS):
            for fields, more in zip((shown, unshown), self.copy_fields(marc, record.holdings), strict=True):
                for name, values in more.items():
                    fields.setdefault(name, []).extend(values)
        for name in self.coded_fields & shown.keys():
            codes, shown[name] = shown[name], [self.labelled(name, value) for value in shown[name]]
            unshown.setdefault(name, []).extend(codes)
        return shown, unshown

    def qualifiers(self, record: Record, names: frozenset[str]) -> dict[tuple[str, str], Qualifiers]:
        return qualifiers_of(self.public_marc(record), self.rules, names)

    def field_names(self, record: Record, seen_tags: set[bytes]) -> Iterable[str]:
        """The fields that a record may have, told from its tags alone.

        A load passes one `seen_tags` for all its records, and then hears only of what is new.
        """
        if record.own_fields is not None or record.marc is None:
            return record.fields
        if is_authority(record):
            return chain(*mapper.authority_fields(record.marc, self._authority_rules))
        names = mapper.field_names(record.marc, seen_tags, self.rules)
        has_copies = names and any(tag.encode() in seen_tags for tag in self.copy_reader.tags)
        return [*names, *COPY_FIELDS] if has_copies else names

    def whole(self, record: Record) -> Record:
        """The record with this mapping, and with nothing taken out of its MARC."""
        return record if record.marc is None or record.mapping is self else replace(record, mapping=self)

    def public(self, record: Record) -> Record:
        """A suppressed record comes back as a withdrawn one."""
        if record.withdrawn or self.is_suppressed(record):
            return Record(record.id, withdrawn=True)
        if record.marc is None:
            if self.hidden.isdisjoint(record.fields):
                return record
            shown = {name: values for name, values in record.fields.items() if name not in self.hidden}
            return replace(record, own_fields=shown, original=None)
        marc = self.public_marc(record)
        if self.hidden and not self.hidden.isdisjoint(self.whole(record).some_fields(self.hidden)):
            marc = mapper.strip_fields(marc, self.hidden, self._authority_rules if is_authority(record) else self.rules)
        if marc is record.marc and not record.holdings:
            return self.whole(record)
        holdings = tuple(map(self._public_holdings, record.holdings))
        return replace(record, marc=marc, original=None, holdings=holdings, mapping=self)

    def _public_holdings(self, marc: bytes) -> bytes:
        """Of a holdings record, only what copies are made of goes out."""
        leader, fields = parse(self._privacy.public(marc))
        return build(leader, [one for one in fields if one.tag in ("001", "004") or one.tag in self.copy_reader.tags])

    def _copies(self, public_marc: bytes, holdings: Sequence[bytes]) -> list[Copy]:
        return self.copy_reader.copies(public_marc, [*map(self._privacy.public, holdings)])


STANDARD = MarcMapping(MarcRules())  # of a record that is not yet in a collection


@lru_cache(maxsize=256)
def _mapping(given: MarcRules) -> MarcMapping:
    # Records come from the store with STANDARD, so a collection that sets nothing need not copy each hit.
    is_own = given.tags or given.copies.tag or given.suppress or given.codes or given.hidden
    return MarcMapping(given) if is_own else STANDARD


def mapping_of(collection: Collection) -> MarcMapping:
    return _mapping(collection.marc)


def public_view(record: Record, collection: Collection) -> Record:
    """The record as the public may see it. Every record that leaves the library passes through here.

    The store withdraws suppressed records by itself. In the moment after a change of `suppress`, this does.
    """
    return mapping_of(collection).public(record)


def public_records(records: Iterable[Record], collection: Collection) -> Iterator[Record]:
    return (shown for shown in map(mapping_of(collection).public, records) if not shown.withdrawn)


def private_records(records: Iterable[Record], collection: Collection, with_holdings: bool) -> Iterator[Record]:
    """For the owner: nothing is private, hidden or suppressed. Holdings records follow their book."""
    given = collection.marc
    tags = {one: name for one, name in given.tags.items() if name != PRIVATE}
    if given.copies.tag not in ("", "852"):
        tags.setdefault(Selector(given.copies.tag), "other")
    mapping = MarcMapping(replace(given, tags=tags, hidden=frozenset()), private=True)
    for record in records:
        yield replace(record, withdrawn=False, suppressed=False, mapping=mapping)
        if with_holdings:
            yield from (Record(record.id, marc=marc, format="marc", mapping=mapping) for marc in record.holdings)


def copies_of(record: Record) -> list[Copy]:
    """By the mapping that `public_view` gave it."""
    return record.mapping.copies(record) if isinstance(record.mapping, MarcMapping) else []
