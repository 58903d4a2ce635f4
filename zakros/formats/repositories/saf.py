"""DSpace's Simple Archive Format: a folder for each item, with its metadata, its files and a list of them."""

import hashlib
import io
import os
import re
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import BinaryIO, NamedTuple

from zakros.charsets.encodings import LONGEST_RECORD, TextFile, head_text
from zakros.formats.repositories.dspace import HANDLE, Item, Statement
from zakros.formats.repositories.files import RecordFiles, Unusable, file_inside, lax_name
from zakros.formats.repositories.restrictions import Restriction, Statements, closed_by, opening_day
from zakros.formats.text_records import BadRecord
from zakros.formats.xml import parsing
from zakros.formats.xml.values import text_of
from zakros.model.errors import ZakrosError
from zakros.model.metadata.licences import LICENCE, known_licence
from zakros.model.read_events import Event, Found, Notice, Opened, ReadOptions, Reject
from zakros.model.record import READERS, AcceptedTerms, Record
from zakros.model.text import plain

FORMAT = "dspace-saf"
METADATA = "dublin_core.xml"
_OTHER_SCHEMA = re.compile(r"metadata_(.+)\.xml")
_OWN_FILES = (METADATA, "contents", "handle", "collections", "relationships")
_DERIVED_BUNDLES = ("TEXT", "THUMBNAIL", "BRANDED_PREVIEW", "ORE")  # DSpace makes these from the originals
_LICENCE_BUNDLES = ("CC-LICENSE", "CC_LICENSE")
_REGISTERED = re.compile(r"-r +-s +\d+ +-f +")  # before a file that DSpace did not copy into its own store
_PERMISSION = re.compile(r"""-r\s+['"‘]?(.+?)['"’]?""")
_ALL_READERS = re.compile(r"(?i)(?:all )?(?:authenticated|registered|logged.?in)(?:.?users)?")
_NO_POLICIES = (
    "DSpace leaves its access policies out of an export, so a file is open unless the item's metadata or contents "
    "close it; check this before you serve the collection"
)


class _Bitstream(NamedTuple):
    name: str
    options: list[tuple[str, str]]

    @property
    def bundle(self) -> str:
        usual = "LICENSE" if self.name == "license.txt" else "ORIGINAL"  # as DSpace's import decides
        return dict(self.options).get("bundle", usual).upper()


def recognises(head: bytes) -> bool:
    """An item is told by its folder; see `is_item`."""
    return False


def read(stream: BinaryIO, name: str, options: ReadOptions) -> Iterator[Event]:
    """`name` is the path of an item's dublin_core.xml."""
    if Path(name).name != METADATA:
        raise ZakrosError(f"the Simple Archive Format is a folder or a zip file, with a {METADATA} for each item")
    yield from opening(name)
    yield from read_item(Path(name).parent, "", options)


def opening(name: str) -> Iterator[Event]:
    yield Opened(name, FORMAT, "")
    yield Notice("", _NO_POLICIES)


def is_item(folder: Path) -> bool:
    if not (folder / METADATA).is_file():
        return False
    if (folder / "contents").is_file() or (folder / "handle").is_file() or _is_numbered(folder):
        return True
    with (folder / METADATA).open("rb") as file:
        return "<dublin_core" in head_text(file.read(4096))


def _is_numbered(folder: Path) -> bool:
    return bool(re.fullmatch(r"(?i)(?:item.?)?\d+", folder.name))


def items_among(files: list[Path], top: Path) -> tuple[list[Path], list[Path]]:
    """The folders of the items below `top`, and the files that belong to none.

    An item's own files must never be read as records: one may be a table that is under embargo.
    """
    whole = {file.parent for file in files if file.name == METADATA and is_item(file.parent)}
    if not whole:
        return [], files
    exports = {folder.parent for folder in whole}
    # One that has lost its dublin_core.xml shows that the export is cut.
    cut = (file.parent for file in files if file.name in _OWN_FILES or _is_numbered(file.parent))
    folders = whole | {folder for folder in cut if folder.parent in exports and folder != top}
    items, others = dict[Path, None](), []
    for file in files:
        around = [folder for folder in file.parents if folder in folders]
        if around:
            items[next((one for one in reversed(around) if (one / "contents").is_file()), around[0])] = None
        else:
            others.append(file)
    return sorted(items, key=lambda one: re.sub(r"\d+", lambda number: number[0].zfill(12), str(one))), others


def read_item(folder: Path, position: str, options: ReadOptions) -> Iterator[Event]:
    reading = _Reading(folder, options)
    try:
        found = reading.found(position)
    except BadRecord as fault:
        yield Reject(position, str(fault), reading.written)
        return
    yield from (Notice(position, remark) for remark in reading.remarks)
    yield from [found] if found else ()


class _Reading:
    def __init__(self, folder: Path, options: ReadOptions) -> None:
        self._folder, self._options = folder, options
        self.remarks: list[str] = []
        self.written = b""  # the metadata files and the list of contents

    def found(self, position: str) -> Found | None:
        names = sorted(os.listdir(self._folder))
        bitstreams = list(_bitstreams(contents := self._text("contents") if "contents" in names else ""))
        listed = {re.split(r"[/\\]", one.name)[0] for one in bitstreams}
        schemas = {name: found[1] for name in names if (found := _OTHER_SCHEMA.fullmatch(name)) and name not in listed}
        statements = [one for file in ({METADATA: "dc"} | schemas).items() for one in self._statements(*file)]
        self.written += contents.encode()
        item = Item(statements, self._handle() if "handle" in names else "")
        if entity := item.entity():
            self.remarks.append(f"skipped: it describes no work, but a {entity}")
            return None
        record = item.record(FORMAT, self._options, self.remarks)
        if not record.fields:
            raise BadRecord("the record is empty")
        # Without a handle, two items may differ in nothing but their files.
        record.id = record.id or hashlib.sha256(repr((record.fields, sorted(listed))).encode()).hexdigest()[:16]
        record.original = self.written
        self._add_files(record, item, bitstreams)
        known = set(map(lax_name, (*_OWN_FILES, *schemas, *listed)))
        if others := [name for name in names if lax_name(name) not in known and not name.startswith(".")]:
            self.remarks.append(f"unlisted in contents, and not taken: {', '.join(others)}")
        if "relationships" in names:
            self.remarks.append("relationships between items are not read")
        return Found(position, record, former=item.address)

    def _text(self, name: str) -> str:
        """Of one of the format's own files, which are small."""
        try:
            with file_inside(self._folder, name).open("rb") as file:
                content = file.read(LONGEST_RECORD)
        except Unusable as fault:
            raise BadRecord(f"{name} {fault}") from None
        except OSError as error:
            raise BadRecord(f"{name} cannot be read ({error.strerror})") from None
        declared = parsing.declared_encoding(content)
        text_file = TextFile(io.BytesIO(content), self._options, declared)
        text, notices = text_file.mend(text_file.read(), "")
        self.remarks += (f"{name}: {notice.message}" for notice in notices)
        return text

    def _statements(self, name: str, schema: str) -> Iterator[Statement]:
        text = self._text(name)
        self.written += text.encode()
        try:
            root = parsing.parse(text.strip())
        except ZakrosError as error:
            raise BadRecord(f"{name}: {error}") from None
        for value in root.iter("{*}dcvalue"):
            parts = (root.get("schema") or schema, value.get("element", ""), value.get("qualifier", ""))
            term = ".".join(part for written in parts if (part := written.strip().lower()) not in ("", "none"))
            yield Statement(term, text_of(value), value.get("language", ""), value.get("authority", ""))

    def _handle(self) -> str:
        written = self._text("handle").strip()
        if found := HANDLE.search(written[:300]):
            return found[0]
        self.remarks.append("its file `handle` holds no handle")
        return ""

    def _add_files(self, record: Record, item: Item, bitstreams: list[_Bitstream]) -> None:
        files, said = RecordFiles(self._options, self.remarks), item.access()
        for bitstream in sorted(bitstreams, key=lambda one: ("primary", "true") not in one.options):
            if bitstream.bundle in ("LICENSE", *_LICENCE_BUNDLES):
                self._add_licence(record, item, bitstream)
            elif bitstream.bundle not in _DERIVED_BUNDLES:
                files.add_from(self._folder, bitstream.name, _restriction(bitstream, said))
        record.attachments = files.attachments

    def _add_licence(self, record: Record, item: Item, bitstream: _Bitstream) -> None:
        """license.txt holds the terms that the depositor accepted, and may name them. Only staff see those."""
        try:
            text = self._text(bitstream.name)[:100_000]
        except BadRecord as fault:
            self.remarks.append(f"missing file: {fault}")
            return
        if bitstream.bundle in _LICENCE_BUNDLES or bitstream.name in ("license_rdf", "license_url"):
            addresses = re.findall(r"https?://creativecommons\.org/[\w./-]+", text)
            if address := next(filter(known_licence, addresses), None):
                record.fields.setdefault(LICENCE, [plain(address)])
        elif text.strip():
            day = next(filter(None, map(opening_day, item.texts("dc.date.accessioned"))), date.min)
            depositor = re.search(
                r"Submitted by (.{1,200}?) on \d{4}-", " ".join(item.texts("dc.description.provenance"))
            )
            record.terms += (AcceptedTerms(day, text.strip(), depositor[1] if depositor else ""),)


def _bitstreams(contents: str) -> Iterator[_Bitstream]:
    for line in re.split(r"[\r\n]+", contents):
        # An editor may have turned the tabs into blanks.
        name, *options = re.split(r"\t+|(?<! ) +(?=(?:bundle|permissions|description|primary|embargo):)", line.strip())
        if name:
            pairs = [(key.strip().lower(), value.strip()) for key, _, value in (one.partition(":") for one in options)]
            yield _Bitstream(_REGISTERED.sub("", name, 1).strip(), [pair for pair in pairs if any(pair)])


def _restriction(bitstream: _Bitstream, of_the_item: Statements) -> Restriction:
    restriction = Restriction() if bitstream.bundle == "ORIGINAL" else closed_by(f"bundle:{bitstream.bundle}")
    said = Statements()
    for key, value in bitstream.options:
        if key == "permissions":
            group = found[1] if (found := _PERMISSION.fullmatch(value)) else ""
            if group.lower() != "anonymous":
                restriction &= Restriction(READERS) if _ALL_READERS.fullmatch(group) else closed_by(f"{key}:{value}")
        elif key == "description":
            said.note(value, key)
        elif "embargo" in key:
            said.embargo(value, key)
        elif key not in ("bundle", "primary") and not key.startswith("iiif-"):
            restriction &= closed_by(f"{key}:{value}")
    own = said.restriction(dated_elsewhere=bool(of_the_item.restriction().embargo))
    return restriction & own & of_the_item.restriction(dated_elsewhere=bool(own.embargo))
