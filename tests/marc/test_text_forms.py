"""MARCXML and MARCMaker text give the same records as ISO 2709."""

import re
from xml.sax.saxutils import escape

import pytest

from tests.support.marc import UNIMARC_LEADER, books, iso2709, marcdump, read, texts

TITLES = ["Παλαιοί χάρτες του Αιγαίου", "Η γλώσσα των νησιών & Co"]
RECORDS = books(TITLES, "gre")
SLIM = 'xmlns="http://www.loc.gov/MARC21/slim"'
MRK = "".join(
    f"=LDR  00000nam\\a2200000\\i\\4500\n=001  b{number}\n=008  990101s1999{'_' * 4}xx{'_' * 18}gre_d\n"
    f"=245  00$a{title}\n=300  __$a120 p.\n\n".replace("_", "\\")
    for number, title in enumerate(TITLES, 1)
)


@pytest.fixture(scope="module")
def xml():
    return marcdump(b"".join(RECORDS), "-o", "marcxml").decode()


def each_record(xml):
    return [found.replace("<record>", f"<record {SLIM}>") for found in re.findall("<record>.*?</record>", xml, re.S)]


def in_sru(payloads):
    records = "".join(f"<record><recordData>{payload}</recordData></record>" for payload in payloads)
    return f'<searchRetrieveResponse xmlns="http://www.loc.gov/zing/srw/"><records>{records}</records></searchRetrieveResponse>'


def in_oai(payloads, deleted=""):
    header = "<header><identifier>oai:example.org:b{}</identifier></header>"
    records = "".join(f"<record>{header.format(n)}<metadata>{x}</metadata></record>" for n, x in enumerate(payloads, 1))
    return (
        f'<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/"><ListRecords>{records}{deleted}</ListRecords></OAI-PMH>'
    )


XML_FORMS = {
    "collection": lambda xml: xml.encode(),
    "prefix": lambda xml: re.sub("<(/?)", r"<\1marc:", xml).replace("xmlns=", "xmlns:marc=").encode(),
    "no namespace": lambda xml: xml.replace(SLIM, "").encode(),
    "MarcXchange": lambda xml: xml.replace(SLIM, 'xmlns="info:lc/xmlns/marcxchange-v1"').encode(),
    "bare records": lambda xml: "\n".join(each_record(xml)).encode(),
    "SRU": lambda xml: in_sru(each_record(xml)).encode(),
    "SRU, packed as strings": lambda xml: in_sru(map(escape, each_record(xml))).encode(),
    "OAI-PMH": lambda xml: in_oai(each_record(xml)).encode(),
    "UTF-16": lambda xml: xml.encode("utf-16"),
    "undeclared code page": lambda xml: xml.encode("cp1253"),
    "bare ampersand": lambda xml: xml.replace("&amp;", "&").encode(),
}
MRK_FORMS = {
    "plain": MRK.encode(),
    "CRLF with a byte-order mark": MRK.replace("\n", "\r\n").encode("utf-8-sig"),
    "CR": MRK.replace("\n", "\r").encode(),
    "UTF-16": MRK.encode("utf-16"),
    "code page": MRK.encode("cp1253"),
    "encoded twice": MRK.encode().decode("latin-1").encode(),
    "no blank lines": MRK.replace("\n\n", "\n").encode(),
    "double spacing": MRK.replace("\n", "\n\n").encode(),
    "lower case": MRK.replace("=LDR", "=ldr").encode(),
    "wrapped": MRK.replace(" του ", "\nτου ").encode(),
    "equals sign left out": MRK.replace("=245", "245").encode(),
    "one blank": MRK.replace("  ", " ").encode(),
}


@pytest.mark.parametrize("form", XML_FORMS.values(), ids=XML_FORMS)
def test_marcxml(xml, form):
    found = read(form(xml))
    assert ([record.marc for record in found.records], found.rejects) == (RECORDS, [])


def test_a_broken_xml_record_costs_no_neighbour(xml):
    found = read(xml.replace("</subfield>", "", 1).encode())
    assert (found.titles, [reject.position for reject in found.rejects]) == (TITLES[1:], ["line 2"])


def test_a_deleted_oai_record_is_withdrawn_by_its_whole_identifier(xml):
    deleted = '<record><header status="deleted"><identifier>oai:example.org:b9</identifier></header></record>'
    last = read(in_oai(each_record(xml), deleted).encode()).records[-1]
    assert (last.id, last.withdrawn) == ("oai:example.org:b9", True)


def test_unimarc_in_xml():
    marc = iso2709("001 u1", "200 1 $aÉté$fAnne", leader=UNIMARC_LEADER)
    [found] = read(marcdump(marc, "-o", "marcxchange")).records
    assert (found.format, texts(found, "title")) == ("unimarc", ["Été"])


@pytest.mark.parametrize("data", MRK_FORMS.values(), ids=MRK_FORMS)
def test_marcmaker(data):
    found = read(data)
    assert ([record.marc for record in found.records], found.rejects) == (RECORDS, [])


def test_marcmaker_mnemonics():
    title = "{acute}Et{eacute} {dollar}5 {lcub}x{rcub} {bsol} {Lstrok}{E2}od{U+017A} {esc}(Nq{esc}(B {unknown}"
    assert read(f"=001  m1\n=245  00$a{title}\n".encode()).titles == ["Été $5 {x} \\ Łódź Я {unknown}"]
