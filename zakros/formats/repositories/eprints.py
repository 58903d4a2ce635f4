"""EPrints XML, with its files embedded or in a copy of the repository's `documents` folder beside it."""

import re
import tempfile
import tomllib
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, BinaryIO, cast

from zakros.formats.repositories.embedded_files import MARK, EmbeddedFiles
from zakros.formats.repositories.files import RecordFiles, Unusable, file_inside
from zakros.formats.repositories.restrictions import Restriction, closed_by, opening_day
from zakros.formats.written_identifiers import identifier_field
from zakros.formats.xml import parsing
from zakros.formats.xml.parsing import Element, XmlRecord, local_name
from zakros.formats.xml.values import XML_LANG, FieldGatherer, text_of
from zakros.model.metadata.licences import LICENCE
from zakros.model.metadata.orcids import ORCID, orcid_value, valid_orcid
from zakros.model.metadata.roles import role_field
from zakros.model.read_events import Event, FormerAddress, Found, Notice, Opened, ReadOptions, Reject
from zakros.model.record import OPEN, READERS, STAFF, Access, Fields, Record
from zakros.model.text import plain
from zakros.model.xml_text import allowed

FORMAT = "eprints"
STORED_DOCUMENT = re.compile(r"(?:^|/)disk\d+(?:/\d\d){4}/")  # in the path of a file in `documents`
_SECURITY: dict[str, Access] = {"public": OPEN, "validuser": READERS, "staffonly": STAFF}
_DERIVED = re.compile(r"/is(?:Volatile|\w*Thumbnail|IndexCodes)VersionOf")
_CREATIVE_COMMONS = re.compile(r"cc_(by(?:_nc)?(?:_nd|_sa)?)(?:_(\d))?")
_LC_CLASS = re.compile(r"[A-Z]{1,3}\d*")  # EPrints' own list of subjects is the outline of LC's classification


@cache
def _table() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))


def recognises(head: bytes) -> bool:
    names = [tag.rpartition("}")[2] for tag in parsing.head_tags(head)] if b"eprint" in head.replace(b"\0", b"") else []
    return names[:1] in (["eprints"], ["eprint"])


def read(stream: BinaryIO, name: str, options: ReadOptions) -> Iterator[Event]:
    unknown: dict[str, None] = {}
    with tempfile.TemporaryFile(prefix="zakros-") as rest:
        embedded = EmbeddedFiles(stream, rest)
        for item in parsing.read_elements(cast(BinaryIO, rest), name, FORMAT, options, ["eprint"]):
            if isinstance(item, Opened):
                yield item
                continue
            position = embedded.true_position(item.position)
            if not isinstance(item, XmlRecord):
                yield item._replace(position=position)
                continue
            eprint = _Eprint(item.element, options, embedded, Path(name).parent)
            record = eprint.record(unknown)
            record.original = MARK.sub(b"", item.raw)
            if not record.fields:
                yield Reject(position, "the record is empty", item.raw)
                continue
            yield from (Notice(f"{position}, eprint {record.id}", remark) for remark in eprint.remarks)
            yield Found(position, record, former=eprint.address())
    if unknown:
        yield Notice("", f"left out, since they may be for staff alone: the repository's own {', '.join(unknown)}")


def _text(parent: Element, name: str) -> str:
    return text_of(parent.find(f"{{*}}{name}"))


def _items(field: Element) -> list[Element]:
    return field.findall("{*}item") or [field]


class _Eprint:
    def __init__(self, element: Element, options: ReadOptions, embedded: EmbeddedFiles, folder: Path) -> None:
        self._element, self._options, self._embedded, self._folder = element, options, embedded, folder
        in_address = re.search(r"/eprint/(\d+)$", element.get("id", ""))
        self._id = _text(element, "eprintid") or (in_address[1] if in_address else "")
        self._documents = [
            document
            for document in element.iterfind("{*}documents/{*}document")
            if not any(_DERIVED.search(text_of(part)) for part in document if local_name(part).startswith("relation"))
        ]
        self._documents.sort(key=lambda one: (_text(one, "placement") or _text(one, "pos")).zfill(9))
        self.remarks: list[str] = []

    def address(self) -> FormerAddress | None:
        written = self._element.get("id") or text_of(self._element.find(".//{*}file/{*}url"))
        host = found[1].lower() if (found := re.match(r"https?://([\w.-]+)", written)) else ""
        return FormerAddress(f"eprint/{self._id}", host) if self._id else None

    def record(self, unknown: dict[str, None]) -> Record:
        """Adds the names of the fields that are not read to `unknown`."""
        record = Record(self._id, self._fields(unknown), format=FORMAT)
        for name, public in (("eprint_status", "archive"), ("metadata_visibility", "show")):
            if (stated := _text(self._element, name)) not in ("", public) and not record.suppressed:
                record.suppressed = True
                self.remarks.append(f"kept from the public: its {name} is {stated}")
        files = RecordFiles(self._options, self.remarks)
        for document in self._documents:
            self._add_document(files, document)
        record.attachments = files.attachments
        return record

    def _fields(self, unknown: dict[str, None]) -> Fields:
        table, gathered, orcids = _table(), FieldGatherer(self._options.languages), []
        for field in self._element.iterchildren("{*}*"):
            name = local_name(field)
            if usual := table["people"].get(name.removesuffix("_name")):
                for person in _items(field):
                    role = _text(person, "type")
                    gathered.add(role_field(role) if role else usual, person, written := _name_of(person))
                    if written and (orcid := valid_orcid(_text(person, "orcid")) or valid_orcid(_text(person, "id"))):
                        orcids.append(orcid_value(plain(written), orcid))
            elif name in table["fields"]:
                for item in _items(field):
                    _add_value(gathered, table["fields"][name], item)
            elif name not in table["unread"].split() and name.removesuffix("_id") not in table["people"]:
                unknown[name] = None
        if "date" not in gathered:
            dates = self._element.findall("{*}dates/{*}item")
            for item in sorted(dates, key=lambda one: _text(one, "date_type") != "published")[:1]:
                gathered.add("date", item, _text(item, "date"))
        if "title" in gathered or "author" in gathered:
            gathered.add("type", self._element, self._type())
        for document in self._documents:
            gathered.add(LICENCE, document, _licence(_text(document, "license")))
        if "language" not in gathered and len(languages := {_text(one, "language") for one in self._documents}) == 1:
            gathered.add("language", self._element, languages.pop())
        return gathered.fields() | ({ORCID: orcids} if orcids else {})

    def _type(self) -> str:
        kind, types = _text(self._element, "type"), _table()["types"]
        refined = (f"{kind} {_text(self._element, f'{name}_type')}" for name in ("thesis", "monograph", "pres"))
        return next((types[key] for key in (*refined, kind) if key in types), kind.replace("_", " ").capitalize())

    def _restriction(self, document: Element) -> Restriction:
        security, until = _text(document, "security"), _text(document, "date_embargo")
        stated = Restriction(_SECURITY[security]) if security in _SECURITY else closed_by(f"security: {security}")
        if not until:
            return stated
        if not (day := opening_day(until)):
            return stated & closed_by(f"date_embargo: {until}")
        # On that day EPrints makes a document public. One that was still closed later may have been closed again.
        if stated.doubt or (security != "public" and _text(self._element, "lastmod")[:10] > day.isoformat()):
            return stated._replace(embargo=day)
        return Restriction(OPEN, day)

    def _add_document(self, files: RecordFiles, document: Element) -> None:
        restriction, main = self._restriction(document), _text(document, "main")
        members = sorted(document.iterfind("{*}files/{*}file"), key=lambda one: _text(one, "filename") != main)
        for file in members or [document] * bool(main):
            name, data = _text(file, "filename") or main, file.find("{*}data")
            try:
                if data is None or not (data.text or "").strip():
                    files.add(self._beside(document, name), name, restriction)
                    continue
                with tempfile.NamedTemporaryFile(prefix="zakros-") as content:
                    self._embedded.decode(data.text or "", content)
                    if (size := _text(file, "filesize")) not in ("", str(content.tell())):
                        self.remarks.append(f"doubtful file: {name} has {content.tell()} bytes, and should have {size}")
                    files.add(Path(content.name), name, restriction)
            except Unusable as fault:
                files.missing(name, str(fault), restriction)

    def _beside(self, document: Element, name: str) -> Path:
        path = f"{_text(self._element, 'dir')}/{_text(document, 'pos').zfill(2)}/{name}"
        for start in ("", "documents/") if STORED_DOCUMENT.match(path) else ():
            with suppress(Unusable):
                return file_inside(self._folder, start + path)
        raise Unusable("is not in the export; EPrints embeds files only in the format XMLFiles")


def _name_of(person: Element) -> str:
    name = person.find("{*}name")
    name = person if name is None else name
    parts = [text for part in ("family", "given", "lineage") if (text := _text(name, part))]
    return ", ".join(parts) or ("" if len(name) else text_of(name))


def _add_value(gathered: FieldGatherer, field: str, item: Element) -> None:
    text = text_of(item)
    if len(item):  # a compound value, such as a title with its language or a funder with its grant
        parts = {local_name(part): text_of(part) for part in item.iterchildren("{*}*")}
        item.set(XML_LANG, allowed(parts.get("lang", "")))
        text = next(filter(None, map(parts.get, ("name", "text", "url", "agency", "title"))), "")
        gathered.add("grant", item, parts.get("grant_number", ""))
    if field == "keyword":
        for keyword in re.split(r"[;\n]" if ";" in text else r"[,\n]", text):
            gathered.add(field, item, keyword.strip())
        return
    told, bare = identifier_field(text)
    if field == "identifier" or (told == "doi" and field in ("url", "doi")):
        field, text = told, bare
    elif field == "subject" and _LC_CLASS.fullmatch(text):
        field = "lc-class"
    gathered.add(field, item, f"{text} pages" if field == "extent" and text.isdigit() else text)


def _licence(code: str) -> str:
    if found := _CREATIVE_COMMONS.fullmatch(code):  # those without a number are EPrints' names for version 3.0
        return f"https://creativecommons.org/licenses/{found[1].replace('_', '-')}/{found[2] or 3}.0/"
    return str(_table()["licences"].get(code, ""))
