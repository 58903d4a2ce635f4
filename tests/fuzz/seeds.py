"""Sound inputs for each target, from which mutation starts."""

import csv
import tempfile
from pathlib import Path

from tests.fuzz.targets import PART
from tests.support import files, isis, marc
from tests.support import format_samples as samples
from tests.support import repository_exports as repositories
from tests.support.running import CASES


def _queries(language):
    with (CASES / "searches.tsv").open(encoding="utf-8") as table:
        rows = csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE)
        return [row["query"] for row in rows if row["language"] == language]


def _ber():
    from tests.support import wire

    queries = ("@attr 1=4 οδός", "@and @attr 1=title @attr 5=1 a @set 1", "@prox 0 2 1 2 k 2 a b", "@attr 1=31 1999")
    searches = [wire.search(query) for query in queries]
    indefinite = [pdu[:1] + b"\x80" + pdu[2:] + b"\0\0" for pdu in searches if pdu[1] < 0x80]
    return [wire.init(), wire.init() + searches[0], wire.present(), wire.scan("@attr 1=4 a"), *searches, *indefinite]


def _cql():
    rare = ['>x="info:srw/cql-context-set/1/dc-v1.1" x.title any/stem "a b*" sortby date/sort.descending']
    rare += ["a prox/distance<3/unit=word/ordered b", 'dc.date within "1990 2000"', 'title =/language=el "^a\\?b"']
    return [query.encode() for query in _queries("cql") + rare]


def _pqf():
    rare = ["@attrset bib-1 @prox 0 3 1 2 k 2 @attr bib-1 1=title {a b} @set 1", '@term string @attr 7=1 "a\\"b"']
    return [query.encode() for query in _queries("pqf") + rare]


def _rfc1807():
    texts = [file.read_text("utf-8") for file in sorted((CASES / "library").iterdir())]
    records = [record for text in texts for record in text.split("\n\n")[:4]]
    legacy = [records[0].encode(encoding) for encoding in ("cp1253", "utf-16")]
    revised = records[1].replace("TITLE::", "REVISION:: May 1, 2021; x\nWITHDRAW:: yes\nTITLE::")
    return [*map(str.encode, [*records, revised]), *legacy]


def _isis():
    books = [isis.book("Η ελιά <Κρήτη>"), None, isis.book("Water")]
    seeds = [isis.export(books[::2]), isis.export(books[::2], separators=b"\x1e\x1d", encoding="cp737")]
    table = b"W:CDS\n***\nTitle                         z                   24 500 0 0\n"
    for shape in ({}, {"leader": 20, "order": ">"}, {"leader": 22, "shift": 3}, {"leader": 24, "encoding": "cp737"}):
        with tempfile.TemporaryDirectory() as folder:
            master = isis.write_database(Path(folder, "db"), books, **shape)
            seeds += [PART.join([master.read_bytes(), master.with_suffix(".xrf").read_bytes(), table])]
            seeds += [master.read_bytes()]
    return seeds


def _iso2709():
    titles = ["Η ελιά", "Война и мир"]
    linked = ("001 x", "003 ORG", "245 10$6880-01$aElia", "880 10$6245-01/(S$aΕλιά", "650  0$aOlives$zCrete")
    unimarc = ("001 u", "100   $a19990101d1999    m  y0grey50      ga", "101 0 $agre", "200 1 $aΕλιά$dOlive")
    shifting = ("100   $a19990101d1999    m  y0grey01050204ga", "200 1 $a\xc6\xee\xec\xa2\xe1 \x1bnmIR\x0f \x8fD")
    return [
        b"".join(marc.books(titles)),
        marc.books(titles[1:], "rus", encoding="cp1251", leader=marc.LEGACY_LEADER)[0] + b"\r\n",
        marc.books(["Caf\xe2e \x1b(NAB\x1b(B \x1b$1!0!\x1b(B"], encoding="latin-1", leader=marc.LEGACY_LEADER)[0],
        marc.iso2709(*linked),
        marc.iso2709(*shifting, leader=marc.UNIMARC_LEADER, encoding="latin-1"),
        marc.iso2709(*unimarc, leader=marc.UNIMARC_LEADER),
    ]


def _aleph():
    return [samples.ALEPH.encode(), samples.ALEPH_DELETED.encode()]


def _pica():
    return [text.encode() for text in samples.PICA_FORMS.values()]


def _endnote():
    return [samples.ENDNOTE.encode()]


def _onix():
    return [samples.ONIX.encode(), samples.ONIX_SHORT.encode()]


def _ead():
    return [samples.EAD.encode(), samples.EAD3.encode()]


def _table():
    return [text.encode() for text in (samples.KBART, samples.LIBRARYTHING, samples.CALIBRE, repositories.DSPACE_CSV)]


def _saf():
    metadata = {"dc.embargo.terms": "3/1/2099", "dc.rights": "Embargoed until May 2099", "dc.date.available": "2099"}
    item = repositories.saf_item("1", metadata=metadata)["1/dublin_core.xml"]
    lists = (b"a.txt\tpermissions:-r 'Staff'\n-r -s 1 -f ../b\tdescription:Embargoed", b"a.txt\tbundle:LICENSE")
    return [PART.join((item, contents, b"10442/7", b"Text")) for contents in lists]


def _eprints():
    closed = "<security>staffonly</security><date_embargo>2099-03</date_embargo><license>cc_by</license>"
    documents = repositories.document(more=closed) + repositories.document(content=b"")
    return [repositories.eprints(repositories.eprint(1, documents, "<dir>disk0/00/00/00/01</dir>")).encode()]


def _archive():
    books = (["p1.tif", "p2.tif", "p03.jp2"], ["b/c1/1", "b/c1/2", "b/c2/1", "b/c2/2"], ["1/1/a0", "1/2/a1", "2/σ2"])
    members = dict.fromkeys(books[1], b"page")
    archives = [files.zipped(members), files.tarred({"1": b"page"})[:2048], files.tarred(members, "gz")]
    return ["\n".join(names).encode() for names in books] + archives


def seeds(target):
    return globals()[f"_{target}"]()
