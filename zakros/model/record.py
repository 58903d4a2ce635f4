"""A catalogue record, whatever format it came in."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace

from zakros.model.text import Value

Fields = dict[str, list[Value]]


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


@dataclass(frozen=True, slots=True)
class Link:
    relation: str  # "child", "parent", or a relation that the record's type names
    collection: str
    id: str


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
    _mapped: Fields | None = field(default=None, init=False, repr=False, compare=False)

    @property
    def fields(self) -> Fields:
        """Values by lower-case field name. MARC is mapped on first use: most replies need only its bytes."""
        if self.own_fields is not None or self.marc is None:
            return self.own_fields or {}
        if self._mapped is None:
            from zakros.marc.mapping.mapper import fields_of

            self._mapped = fields_of(self.marc)
        return self._mapped

    def indexed_fields(self) -> tuple[Fields, Fields]:
        """`fields`, and further forms that are searched but never shown, such as a title without its subtitle."""
        if self.own_fields is not None or self.marc is None:
            return self.fields, {}
        from zakros.marc.mapping.mapper import indexed_fields

        self._mapped, unshown = indexed_fields(self.marc)
        return self._mapped, unshown

    def field_names(self, seen_tags: set[bytes] | None = None) -> Iterable[str]:
        """Without the cost of mapping MARC; a name may then turn out to have no value.

        A load passes one `seen_tags` for all its records, and then hears only of what is new.
        """
        if self.own_fields is not None or self.marc is None:
            return self.fields
        from zakros.marc.mapping.mapper import field_names

        return field_names(self.marc, set() if seen_tags is None else seen_tags)

    def without(self, hidden: Collection[str]) -> "Record":
        """The record as the public may see it."""
        if not hidden or self.fields.keys().isdisjoint(hidden):
            return self
        if self.marc is not None:
            from zakros.marc.mapping.mapper import strip_fields

            return replace(self, marc=strip_fields(self.marc, hidden), original=None)
        shown = {name: values for name, values in self.fields.items() if name not in hidden}
        return replace(self, own_fields=shown, original=None)
