"""The parsers that we wrote. A target takes any bytes, and raises only if Zakros is at fault."""

import tempfile
from contextlib import suppress
from pathlib import Path

from zakros.attrsets import cql, cql_writing, pqf, rpn, rpn_writer
from zakros.deposit.files.archives import unpack
from zakros.deposit.files.page_order import order_loosely, order_pages
from zakros.formats.exporting import export
from zakros.formats.reading import read_path
from zakros.marc import output, structure
from zakros.model.description import Description
from zakros.model.diagnostics import Diagnostic
from zakros.model.errors import ZakrosError
from zakros.model.fields import access_points, standard_fields
from zakros.model.presentation import Presentation
from zakros.model.read_events import Found, ReadOptions
from zakros.model.refusal import Refusal
from zakros.store.files import FileStore
from zakros.store.versions import content_digest, packed_body
from zakros.zserver import ber, charsets, requests
from zakros.zserver.pdu import common, query

ALL = Description("all", (), points=access_points(standard_fields().values()))
PART = b"\n--part--\n"  # between the files of one ISIS database or DSpace item
_MOST = 10_000


def _framed(pieces):
    framer, pdus = ber.Framer(), []
    with suppress(ber.Malformed):
        for piece in pieces:
            framer.feed(piece)
            while (pdu := framer.next(_MOST, _MOST)) is not None:
                pdus.append(pdu)
    return pdus


def fuzz_ber(data):
    pdus = _framed([data])
    assert _framed(data[at : at + 7] for at in range(0, len(data), 7)) == pdus
    assert data.startswith(b"".join(pdus))
    for pdu in pdus:
        with suppress(ber.Malformed, Diagnostic):
            request = requests.read(pdu, 100, _MOST)
            if request.tag == common.SEARCH:
                asked = query.read_query(request.content.query, charsets.Charset().decode, 100)
                cql.parse(asked, ALL) if isinstance(asked, str) else rpn.to_search(asked, ALL)
            elif request.tag == common.INIT and request.content.negotiation:
                charsets.select(request.content.negotiation)


def _fuzz_language(language, data):
    text = data.decode(errors="replace")
    with suppress(Diagnostic):
        language.parse_scan(text, ALL)
    with suppress(Diagnostic):
        search = language.parse(text, ALL)
        query.rpn_query(rpn_writer.to_rpn(search.query))
        cql_writing.unparse(search)


def fuzz_cql(data):
    _fuzz_language(cql, data)


def fuzz_pqf(data):
    _fuzz_language(pqf, data)


def _load(files, format):
    """Whatever a reader accepts must be fit to store and to send."""
    with tempfile.TemporaryDirectory() as folder:
        for name, content in files.items():
            Path(folder, name).write_bytes(content)
        try:
            events = list(read_path(Path(folder, next(iter(files))), ReadOptions(format=format)))
        except ZakrosError:
            return
    records = [event.record for event in events if isinstance(event, Found) and not event.record.withdrawn]
    for record in records:
        record.id.encode()
        content_digest(record), packed_body(record)
        assert structure.parse(output.to_marc21(record, Presentation()))[1]
    for written in ("marcxml", "rfc1807", "bibtex", "ris", "csl"):
        list(export(records, Presentation(), written))


def fuzz_rfc1807(data):
    _load({"file": data}, "rfc1807")


def fuzz_isis(data):
    if data[:5].isdigit():
        _load({"file": data}, "isis-iso")
    else:
        _load(dict(zip(("db.mst", "db.xrf", "db.fdt"), data.split(PART), strict=False)), "isis")


def fuzz_iso2709(data):
    _load({"file": data}, "marc")


def fuzz_aleph(data):
    _load({"file": data}, "aleph")


def fuzz_pica(data):
    _load({"file": data}, "pica-xml" if data.startswith(b"<") else "pica")


def fuzz_endnote(data):
    _load({"file": data}, "endnote")


def fuzz_onix(data):
    _load({"file": data}, "onix")


def fuzz_ead(data):
    _load({"file": data}, "ead")


def fuzz_table(data):
    _load({"file": data}, "csv")


def fuzz_saf(data):
    _load(dict(zip(("dublin_core.xml", "contents", "handle", "a.txt"), data.split(PART), strict=False)), "dspace-saf")


def fuzz_eprints(data):
    _load({"file": data}, "eprints")


def fuzz_archive(data):
    """A zip or tar, or else a list of names."""
    if data.startswith((b"PK", b"\x1f\x8b")) or data[257:262] == b"ustar":
        with tempfile.TemporaryDirectory() as folder:
            (archive := Path(folder, "archive")).write_bytes(data)
            try:
                names = [member.name for member in unpack(archive, FileStore(Path(folder)), 1 << 16)]
            except Refusal:
                return
    else:
        lines = (line.split("/") for line in data.decode(errors="replace").splitlines())
        names = sorted({"/".join(filter(None, parts)) for parts in lines if len(parts) <= 32} - {""})
        names = [name for name in names if len(name) <= 1000]  # `unpack` refuses longer and deeper ones
    assert sorted(order_loosely(names)) == sorted(names)
    with suppress(Refusal):
        assert order_pages(names) == order_pages(names[::-1])


TARGETS = {name.removeprefix("fuzz_"): target for name, target in globals().items() if name.startswith("fuzz_")}
