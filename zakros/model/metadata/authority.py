"""What an authority record says, read from its fields."""

from typing import Literal, NamedTuple

from zakros.model.record import Record

Kind = Literal["name", "title", "subject"]
KINDS: tuple[Kind, ...] = ("name", "title", "subject")
HEADING_FIELDS = tuple(f"{kind}-heading" for kind in ("title", "name", "subject"))
AUTHORITY_FIELDS = tuple(f"{kind}-{part}" for kind in KINDS for part in ("heading", "see-from", "see-also"))
# The access points of a bibliographic record in which each kind of heading is used.
USED_IN: dict[Kind, tuple[str, ...]] = {
    "name": ("author", "subject"),
    "title": ("title", "subject"),
    "subject": ("subject",),
}


class Authority(NamedTuple):
    kind: Kind
    heading: str
    see_from: tuple[str, ...]  # forms that are not used, and lead to the heading
    see_also: tuple[str, ...]  # other headings that are used


def is_authority(record: Record) -> bool:
    return record.marc is not None and record.marc[6:7] == b"z"


def authority_of(record: Record) -> Authority | None:
    """A heading of a name with a title counts as the title's."""

    def texts(*names: str) -> tuple[str, ...]:
        return tuple(text.text for name in names for value in record.fields.get(name, ()) for text in value)

    for kind in ("title", "name", "subject"):
        if heading := texts(f"{kind}-heading"):
            others = (kind,) if kind == "title" else ("name", "subject")
            see_from = (*heading[1:], *texts(*(f"{other}-see-from" for other in others)))
            return Authority(kind, heading[0], see_from, texts(*(f"{other}-see-also" for other in others)))
    return None
