"""What a reader is given, and what it yields."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from zakros.model.fields import FieldInfo, default_field
from zakros.model.record import Attachment, Record
from zakros.model.text import Value

OWN_COLLECTION = ""  # in the links of a record that was just read: whichever collection it is loaded into


@dataclass(frozen=True)
class ReadOptions:
    languages: tuple[str, ...] = ("en", "el")
    format: str | None = None  # None: tell it from the content
    encoding: str | None = None
    tags: Mapping[str, str] = field(default_factory=dict)  # CDS/ISIS: "24" or "26^b" to a field name
    field_info: Callable[[str], FieldInfo] = default_field
    mended: set[str] = field(default_factory=set, compare=False)  # readers add the positions whose text they mend
    # Makes an attachment of a file that came with a record, given its name. Without it, such files are passed over.
    take_file: Callable[[Path, str], Attachment] | None = field(default=None, compare=False)


class Opened(NamedTuple):
    """Comes before a file's records, and again if more is learnt, such as a record in another encoding."""

    file: str
    format: str
    encoding: str
    labels: Mapping[str, Value] = {}  # for fields that the file itself labels
    is_delta: bool = False  # its records replace those with their ids in the files before it


class FormerAddress(NamedTuple):
    """Where a record stood in the repository that it moves in from."""

    address: str  # handle/PREFIX/N or eprint/N
    host: str = ""


class Found(NamedTuple):
    position: str  # "line 12", or "record 3, byte 4096"
    record: Record
    oai_identifier: str = ""  # in a saved response, where the record has an id of its own
    mended: bool = False  # its encoding was damaged, or not what its file said
    former: FormerAddress | None = None


class Reject(NamedTuple):
    """A record that cannot be read. `raw` goes to the rejects file."""

    position: str
    reason: str
    raw: bytes


class Notice(NamedTuple):
    """Something that was mended or guessed. With no position, it is about the whole file."""

    position: str
    message: str
    cut: bool = False  # the file may be cut short, so a record that it lacks may still exist


Event = Opened | Found | Reject | Notice
