"""A catalogue record, whatever format it came in."""

from dataclasses import dataclass, field
from datetime import date
from typing import Final, Literal, NamedTuple, Protocol

from zakros.model.text import Value

Fields = dict[str, list[Value]]
Access = Literal["open", "readers", "staff"]
OPEN: Final = "open"
READERS: Final = "readers"
STAFF: Final = "staff"
ACCESS_LEVELS: tuple[Access, ...] = (OPEN, READERS, STAFF)  # from the widest to the narrowest


@dataclass(frozen=True, slots=True)
class StoredFile:
    name: str
    digest: str  # SHA-256 in hex: the file's key in `zakros.store.files.FileStore`
    size: int
    media_type: str
    role: str = "original"  # or "web" or "thumbnail", made from the original of the same name


@dataclass(frozen=True, slots=True)
class Attachment:
    """One form of a work: a file, or the members of an archive. Pages stand in page order."""

    format: str  # "pdf", "pages", "html", ...
    name: str
    files: tuple[StoredFile, ...]
    language: str | None = None
    access: Access = OPEN  # never test these two yourself: `zakros.model.metadata.access.may_have` does
    embargo: date | None = None  # the first day on which `access` holds; it stays in the record afterwards
    is_decided: bool = field(default=False, compare=False)  # a person here chose the two, so no load changes them


class AcceptedTerms(NamedTuple):
    """The library's deposit terms, as a depositor accepted them. Only staff see this."""

    day: date
    text: str
    by: str = ""


CHILD, PARENT = "child", "parent"


@dataclass(frozen=True, slots=True)
class Link:
    relation: str  # "child", "parent", or a relation that the record's type names
    collection: str
    id: str


class Qualifiers(NamedTuple):
    """What a MARC field says about the value that it yields."""

    roles: tuple[str, ...] = ()  # of a name: relator codes, or the cataloguer's word for a role that has none
    main_entry: bool = False
    corporate: bool = False
    label: Value = ()  # a link's label, or the relation to a related title
    creator: str = ""  # of a related title
    identifiers: tuple[str, ...] = ()  # a name's addresses; a related record's numbers, each after its (source)


class Mapper(Protocol):
    """Makes named fields of a record's MARC; `zakros.marc.mapping.mapping` has the one that there is."""

    def indexed_fields(self, record: "Record", needed: frozenset[str] | None = None) -> tuple[Fields, Fields]: ...

    def qualifiers(self, record: "Record", names: frozenset[str]) -> dict[tuple[str, str], Qualifiers]: ...


@dataclass(slots=True)
class Record:
    """Either `marc` or `own_fields` holds the content. Read it through `fields`."""

    id: str  # empty from a reader whose file gives none; the load then uses a hash of the content
    own_fields: Fields | None = None
    marc: bytes | None = None  # sound MARC 21: ISO 2709, UTF-8, a true leader
    format: str = ""  # the format it came in
    original: bytes | None = None  # the record as it came in, where `marc` is not just that
    id_source: str = ""  # MARC 003: who assigned the id
    revision: str | None = None  # sorts by age; of two versions that have one, the later stands
    withdrawn: bool = False
    type: str | None = None  # its object type
    attachments: tuple[Attachment, ...] = ()
    links: tuple[Link, ...] = ()
    holdings: tuple[bytes, ...] = ()  # its MARC holdings records, each laid out as `marc` is
    suppressed: bool = False  # stored as withdrawn, but with its content; see `zakros.store.suppression`
    terms: tuple[AcceptedTerms, ...] = field(default=(), kw_only=True)  # oldest first
    mapping: Mapper | None = field(default=None, repr=False, compare=False, kw_only=True)  # needed with `marc`
    _mapped: Fields | None = field(default=None, init=False, repr=False, compare=False)

    @property
    def fields(self) -> Fields:
        """Values by lower-case field name. MARC is mapped on first use: most replies need only its bytes."""
        if self.own_fields is not None or self.marc is None:
            return self.own_fields or {}
        return self.indexed_fields()[0] if self._mapped is None else self._mapped

    def indexed_fields(self) -> tuple[Fields, Fields]:
        """`fields`, and further forms that are searched but never shown, such as a title without its subtitle."""
        if self.own_fields is not None or self.marc is None:
            return self.fields, {}
        self._mapped, unshown = self._mapper().indexed_fields(self)
        return self._mapped, unshown

    def some_fields(self, names: frozenset[str]) -> Fields:
        """Just these fields. Of a MARC record, they take a fraction of the time that all of them take."""
        unmapped = self.own_fields is None and self.marc is not None and self._mapped is None
        fields = self._mapper().indexed_fields(self, names)[0] if unmapped else self.fields
        return {name: values for name, values in fields.items() if name in names}

    def qualifiers(self, names: frozenset[str]) -> dict[tuple[str, str], Qualifiers]:
        """For the values of these fields, by the field and the value's first text. Only MARC records have any."""
        return {} if self.own_fields is not None or self.marc is None else self._mapper().qualifiers(self, names)

    def _mapper(self) -> Mapper:
        assert self.mapping, "a Record with `marc` needs a `mapping`, such as zakros.marc.mapping.mapping.STANDARD"
        return self.mapping
