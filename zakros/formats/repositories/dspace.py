"""A DSpace item's metadata as a record, whether it came in the Simple Archive Format or as a row of DSpace's CSV."""

import re
import tomllib
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from functools import cache
from pathlib import Path
from typing import NamedTuple

from lxml import etree

from zakros.formats.dublin_core.reader import record_from_element
from zakros.formats.dublin_core.terms import ELEMENTS, OTHER_TERMS, REFINEMENTS
from zakros.formats.field_building import OWN_PREFIX, tidy
from zakros.formats.repositories.files import RecordFiles
from zakros.formats.repositories.restrictions import Restriction, Statements, opening_day
from zakros.formats.xml.values import FieldGatherer
from zakros.model.metadata.licences import LICENCE, known_licence
from zakros.model.metadata.orcids import ORCID, orcid_value, valid_orcid
from zakros.model.query import ANYTHING, FULLTEXT
from zakros.model.read_events import Event, FormerAddress, Found, Notice, ReadOptions, Reject
from zakros.model.record import Record
from zakros.model.text import plain
from zakros.model.xml_text import allowed

CSV_FORMAT = "dspace-csv"
HANDLE = re.compile(r"\d[\w.]*/[\w.-]+")
_HANDLE_IN = re.compile(
    rf"(?i)(?:https?://hdl\.handle\.net/|https?://([\w.-]+)(?::\d+)?/(?:\w+/)?handle/|hdl:)({HANDLE.pattern})/?"
)
_UNREGISTERED = "123456789/"  # DSpace's prefix until a real one is set; hdl.handle.net does not know it
_DUBLIN_CORE = {term.lower() for term in (*ELEMENTS, *REFINEMENTS, *OTHER_TERMS)}
_PRIVATE = re.compile(
    r"provenance|mail|submitter|submittedby|depositor|contact|phone|address|birth|student.?(id|n)|internal|private"
    r"|admin|staff|reviewer|workflow|^eperson\.|^(?!dc).*(note|comment)"
)
_PRIVATE_VALUE = re.compile(r"(?:Submitted|Approved for entry into archive|Rejected) by |Made available in DSpace")
_MAIL = re.compile(r"\w@[\w-]+\.\w")
_OF_THE_SYSTEM = re.compile(r"(?:dspace|relation|iiif|cris)\.")
_ABOUT_ACCESS = re.compile(
    r"(?:^|\.)(?:access.?(?:rights?|level|type|status|conditions?)?|restrictions?)$|^datacite\.rights"
)
_NO_WORKS = ("person", "orgunit", "project")  # among DSpace's entity types
_HEADING = re.compile(r"(?:\w+:)?([a-z][\w-]*\.[\w-]+(?:\.[\w-]+)?) *(?:\[([^\]]*)\])?")
_TELLING = re.compile(r"provenance|mail|embargo|dc\.date\.accessioned|dc\.identifier\.uri")
_FILE_COLUMNS = ("dspace.files", "filename", "bitstream", "bitstreams")
# A table has no folder of its own, and may well be saved in the library's.
_BESIDE_A_TABLE = re.compile(r"(?i)[^./\\][^/\\]*(?<!\.toml)")


class Statement(NamedTuple):
    name: str  # such as dc.contributor.author, in lower case
    text: str
    language: str = ""
    authority: str = ""


@cache
def _fields_by_term() -> dict[str, str]:
    rows = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
    return {term: field for field, terms in rows.items() for term in terms}


class Item:
    """`handle` is the one that the export states apart from the metadata."""

    def __init__(self, statements: Iterable[Statement], handle: str = "") -> None:
        self._statements = [one._replace(text=text) for one in statements if (text := tidy(one.text))]
        addresses = map(_HANDLE_IN.fullmatch, self.texts("dc.identifier", "dc.identifier.handle", "dc.identifier.uri"))
        hosts = {found[2]: found[1] or "" for found in addresses if found}
        self.handle = handle or next(reversed(hosts), "")  # DSpace adds its own after any that the item came with
        self.address = FormerAddress(f"handle/{self.handle}", hosts.get(self.handle, "")) if self.handle else None

    def texts(self, *names: str) -> list[str]:
        return [one.text for name in names for one in self._statements if one.name == name]

    def entity(self) -> str:
        """What it describes, if that is no work."""
        return next((kind for kind in self.texts("dspace.entity.type") if kind.lower() in _NO_WORKS), "")

    def record(self, format: str, options: ReadOptions, remarks: list[str]) -> Record:
        gathered, dublin_core, orcids = FieldGatherer(options.languages), etree.Element("dublin_core"), []
        for name, text, language, authority in filter(self._is_public, self._statements):
            schema, _, term = name.partition(".")
            element = etree.Element("dcvalue", language=allowed(language))
            element.text = allowed(text)
            if orcid := valid_orcid(authority.rpartition("::")[2] or text * term.endswith("orcid")):
                orcids.append(orcid_value(plain(text), orcid) if authority else plain(orcid))
            if field := _own_field(name, text):
                gathered.add(field, element)
            elif orcid and not authority:
                continue
            elif schema in ("dc", "dcterms") and term.partition(".")[0] in _DUBLIN_CORE:
                element.attrib.update(dict(zip(("element", "qualifier"), allowed(term).split("."), strict=False)))
                dublin_core.append(element)
            else:
                gathered.add(OWN_PREFIX * (name in (ANYTHING, FULLTEXT)) + re.sub(r"[\W_]+", "_", name)[:60], element)
        fields = record_from_element(dublin_core, options.languages).fields
        for field, values in (gathered.fields() | ({ORCID: orcids} if orcids else {})).items():
            fields[field] = list(dict.fromkeys((*fields.get(field, ()), *values)))
        if self.handle and fields:
            field = "identifier" if self.handle.startswith(_UNREGISTERED) else "handle"
            fields[field] = [plain(self.handle), *fields.get(field, ())]
        steps = re.findall(r"(?m)^Item (withdrawn|reinstated) by", "\n".join(self.texts("dc.description.provenance")))
        if is_withdrawn := steps[-1:] == ["withdrawn"]:
            remarks.append("kept from the public: its provenance says that it was withdrawn")
        return Record(self.handle, fields, format=format, suppressed=is_withdrawn)

    def access(self) -> Statements:
        said = Statements()
        for name, text, _, _ in self._statements:
            if "embargo" in name and re.search(
                "reason|note|description|start|begin|policy", name.partition("embargo")[2]
            ):
                said.mention(text, name)
            elif "embargo" in name or text.startswith("info:eu-repo/date/embargoEnd/"):
                said.embargo(text, name)
            elif name in ("dc.date.available", "dcterms.available"):
                # Without an embargo, this is the moment at which the item was published.
                if not "0001" < text[:4] < str(date.today().year) and (opening_day(text) or date.max) > date.today():
                    said.embargo(text, name)
            elif (about_access := bool(_ABOUT_ACCESS.search(name))) or ".rights" in name:
                said.rights(text, name, about_access)
            elif re.search(r"\.description|note", name) and not re.search("abstract|contents", name):
                said.note(text, name)
        return said

    def _is_public(self, statement: Statement) -> bool:
        name, text, *_ = statement
        if _PRIVATE.search(name) or _OF_THE_SYSTEM.match(name) or "embargo" in name or _PRIVATE_VALUE.match(text):
            return False
        if text.startswith("info:eu-repo/date/") or (_MAIL.search(text) and not re.search("title|abstract", name)):
            return False
        found = name.startswith("dc.identifier") and _HANDLE_IN.fullmatch(text)
        return not (text == self.handle or (found and found[2] == self.handle))


def _own_field(name: str, text: str) -> str | None:
    if ".rights" in name and known_licence(text):
        return LICENCE
    return "access" if _ABOUT_ACCESS.search(name) else _fields_by_term().get(name.partition(".")[2])


class MetadataTable:
    """The table that DSpace's `metadata-export` writes. Files that a column names are looked for in `folder`."""

    def __init__(self, headings: Sequence[str], options: ReadOptions, folder: Path) -> None:
        self._options, self._folder = options, folder
        self._keys = [heading.strip().lower() for heading in headings]
        self._terms = {
            place: (found[1], found[2] or "") if (found := _HEADING.fullmatch(key)) else (key, "")
            for place, key in enumerate(self._keys)
            if key not in ("", "id", "collection", "action", *_FILE_COLUMNS)
        }
        self.private = [headings[place] for place, (name, _) in self._terms.items() if _PRIVATE.search(name)]

    def fits(self) -> bool:
        """Other tables borrow Dublin Core's names too, but have nothing of a repository's."""
        names = [name for name, _ in self._terms.values()]
        is_telling = "collection" in self._keys or any(map(_TELLING.search, names))
        return is_telling and any(name.startswith("dc.") for name in names) and "title" not in self._keys

    def events(self, position: str, cells: Sequence[str], raw: bytes) -> Iterator[Event]:
        row = dict(zip(self._keys, map(str.strip, cells), strict=False))
        item = Item(self._statements(cells))
        if entity := item.entity():
            yield Notice(position, f"skipped: it describes no work, but a {entity}")
            return
        remarks: list[str] = []
        record = item.record(CSV_FORMAT, self._options, remarks)
        if not record.fields:
            yield Reject(position, "the record is empty", raw)
            return
        record.id, record.original = row.get("id", "").strip("+") or item.handle, raw or None
        if row.get("action", "").lower() in ("withdraw", "expunge"):
            record.suppressed = True
            remarks.append(f"kept from the public: its action is {row['action']}")
        files, restriction = RecordFiles(self._options, remarks), item.access().restriction()
        for name in filter(None, (name.strip() for key in _FILE_COLUMNS for name in row.get(key, "").split("||"))):
            self._add_file(files, name, restriction)
        record.attachments = files.attachments
        yield from (Notice(position, remark) for remark in remarks)
        yield Found(position, record, former=item.address)

    def _statements(self, cells: Sequence[str]) -> Iterator[Statement]:
        for place, (name, language) in self._terms.items():
            for value in "".join(cells[place : place + 1]).split("||"):
                found = re.fullmatch(r"(?s)(.*?)::(.*)::-?\d+\s*", value) if len(value) < 2000 else None
                yield Statement(name, found[1], language, found[2]) if found else Statement(name, value, language)

    def _add_file(self, files: RecordFiles, name: str, restriction: Restriction) -> None:
        if _BESIDE_A_TABLE.fullmatch(name):
            files.add_from(self._folder, name, restriction)
        else:
            files.missing(name, "is not taken: a table can name only documents in its own folder", restriction)
