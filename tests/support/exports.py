"""Invented exports of library systems, and a library to load them into."""

import itertools

from tests.support.marc import UNIMARC_LEADER, UTF8_LEADER, fixed_field, iso2709
from zakros.app.loading import load_events, read_files
from zakros.app.workspace import Workspace
from zakros.marc.mapping.mapping import copies_of, public_records

DELETED = "d" + UTF8_LEADER[1:]


def book(number, *lines, title="Olive presses", leader=UTF8_LEADER):
    return iso2709(*[f"001 {number}"] * bool(number), fixed_field(), f"245 00$a{title}", *lines, leader=leader)


def holdings(*lines, deleted=False):
    return iso2709(*lines, leader="nd"[deleted] + "y " + UTF8_LEADER[3:])


def unimarc(*lines):
    general = "100   $a19990101d1999    m  y0frey50      ba"
    return iso2709("001 u1", general, "200 1 $aLes pressoirs", *lines, leader=UNIMARC_LEADER)


def koha(number, *lines, title="Olive presses", item="$aMAIN$bMAIN$cGEN$oQA76 .K7$zAsk at the desk", **options):
    """Every private value has the word SECRET."""
    copy = f"952   $00$10$70{item}$pB{number}$yBK$eSECRET vendor$gSECRET 25.00$xSECRET note$9{number}"
    return book("", *lines, copy, f"999   $c{number}$d{number}", title=title, **options)


class Catalogue:
    """The collection `books` of a new library, driven in this process."""

    def __init__(self, folder):
        self.workspace = Workspace.create(folder / "library", ["en", "el"])
        self.root, self.store, self.said = self.workspace.root, self.workspace.store, ""
        self._files = (folder / f"{number}.mrc" for number in itertools.count())

    def file(self, *records):
        path = next(self._files)
        path.write_bytes(b"".join(records))
        return path

    def load(self, *records, file=None, index=False, **options):
        said = []
        events = read_files(self.workspace, "books", [file or self.file(*records)])
        report = load_events(self.workspace, "books", events, warn=said.append, index=index, **options)
        self.said = "\n".join(said)
        return report

    def set(self, **keys):
        self.workspace.configure("books", keys)

    @property
    def collection(self):
        return self.workspace.fresh_config().collection("books")

    def public(self):
        return {record.id: record for record in public_records(self.store.records("books"), self.collection)}

    def copies(self, record_id):
        """Each with the parts that it has."""
        return [
            {part: text for part, text in one._asdict().items() if text} for one in copies_of(self.public()[record_id])
        ]

    def found(self, query):
        from zakros import Library

        return {record.id for record in Library(self.root).search(query, limit=100).records}
