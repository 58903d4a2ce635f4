"""The real files in ../shared/data, against the counts in its README."""

import lzma
import re
import unicodedata
from functools import cache

import pytest

from tests.support.marc import lines_of, marcdump, read, texts
from tests.support.needs import shared
from tests.support.schemas import MARCXML, assert_valid
from zakros.marc.charsets import marc8
from zakros.marc.output import to_marc8, to_marc21, to_marcxml, to_unimarc
from zakros.marc.structure import is_sound, parse
from zakros.model.presentation import Presentation

# The file, its records, how many of them are reported as damaged, and a title or part of one.
FILES = {
    "marc21/gpo-2000.mrc": (2000, 1, "diálisis y trasplante de riñón"),
    "marc21/nist-three-ways/misc-utf8.mrc": (139, 1, "°F) and melting points"),
    "marc21/nist-three-ways/misc-marc8.mrc": (139, 1, "°F) and melting points"),
    "marc21/nist-three-ways/misc.xml": (139, 1, "°F) and melting points"),
    "marc21/marc8/lul_fre_500.mrc": (500, 0, "Étude morale et littéraire"),
    "marc21/marc8/specTestRecs.mrc": (76, 0, "アイヌ文様の美"),
    "marc21/marc8/cyrillic_capital_e.mrc": (2, 0, "Вор, шпион и убийца"),
    "marc21/marc8/greekmissingcharsetchange.mrc": (3, 1, "Η αγορά στη Μεσόγειο"),
    "marc21/marc8/chinese_mangled_multibyte.mrc": (4, 1, "車輪滾滾"),
    "marc21/marc8/brkrtest.mrc": (8, 0, "test"),
    "marc21/marc8/brkrtest_UTF8.mrc": (8, 0, "test"),
    "marc21/marc8/yaz-marc9.mrc": (1, 0, "قضاء الأسرة"),
    "marc21/marc8/yaz-marc12.mrc": (1, 1, "车票去哪儿了"),
    "marc21/scripts/gpo-non-latin.mrc": (37, 0, "美利堅合眾國憲法"),
    "marc21/scripts/lc-30.mrc": (30, 0, "الحرب في الألفية الثالثة"),
    "marc21/scripts/hebrew880s.mrc": (1, 0, "אנרכיזם"),
    "marc21/scripts/880_with_no_6.mrc": (1, 0, "Личные архивные фонды"),
    "marc21/scripts/yaz-marccol1.mrc": (19, 0, "半田 市誌"),
    "marc21/scripts/yaz-marccol5.mrc": (11, 0, "Մանանայ"),
    "marc21/scripts/FSL.mrc": (52, 0, "Люди с чистой совестью"),
    "marc21/scripts/nepali.mrc": (96, 0, "बिहानी टुसा"),
    "unimarc/bnr-books.mrc": (10, 0, "cu părintele Stăniloae"),
    "unimarc/bnr-serials.mrc": (11, 0, "24 ore mureşene"),
    "unimarc/bibliopac.mrc": (100, 0, "missão de homenagem cultural, cívica e patriótica"),
}
SCRIPTS = [name for name in FILES if "/scripts/" in name]
PLAIN = Presentation()


def content(name):
    return shared(f"data/{name}").read_bytes()


@cache
def reading(name):
    return read(content(name))


def comparable(marc):
    """The fields but for 066, with references expanded and in NFC."""
    lines = (re.sub("&#x([0-9A-Fa-f]+);", lambda found: chr(int(found[1], 16)), line) for line in lines_of(marc))
    return [unicodedata.normalize("NFC", line) for line in lines if not line.startswith("066")]


@pytest.mark.parametrize("name", FILES)
def test_every_record_is_read_and_damage_is_reported(name):
    count, damaged, title = FILES[name]
    found = reading(name)
    assert (len(found.records), found.rejects) == (count, [])
    assert sum("damaged" in notice for notice in found.notices) == damaged
    titles = [title for record in found.records for title in texts(record, "title")]
    assert any(title in other for other in titles)
    assert sum(bool(re.search("\ufffd|Ã[\x80-\xbf]|&#x|\x1b", other)) for other in titles) <= damaged
    assert all(is_sound(record.marc) and record.marc[9:10] == b"a" for record in found.records)


def test_the_arabic_collection_pairs_its_scripts():
    found = read(lzma.decompress(content("marc21/arabic.mrc.xz")))
    assert (len(found.records), found.rejects) == (13357, [])
    assert len({record.id for record in found.records}) == 13333
    titles = [record.fields["title"][0] for record in found.records[::50]]
    assert sum([text.lang for text in title] == [None, "ar"] for title in titles) > 0.9 * len(titles)


@pytest.mark.parametrize("name", ["marc21/gpo-2000.mrc", *(name for name in SCRIPTS if "FSL" not in name)])
def test_sound_utf8_goes_out_byte_for_byte(name):
    assert b"".join(to_marc21(record, PLAIN) for record in reading(name).records) == content(name).strip()


def test_three_forms_of_the_same_records_give_the_same_fields():
    forms = [reading(name).records for name in FILES if "nist" in name]
    differing = [one.id for one, two, three in zip(*forms, strict=True) if not one.fields == two.fields == three.fields]
    assert len(differing) <= 1  # the damaged one


def test_marc8_reads_as_its_utf8_twin():
    twins = (reading(f"marc21/marc8/{name}.mrc").records for name in ("brkrtest", "brkrtest_UTF8"))
    for ours, twin in zip(*twins, strict=True):
        assert comparable(ours.marc) == comparable(twin.marc)


def test_marc8_conversion_vectors():
    sources, targets = (content(f"marc21/marc8/test_{name}.txt").splitlines() for name in ("marc8", "utf8"))
    expected = [unicodedata.normalize("NFC", line.decode()) for line in targets]
    assert [marc8.decode(line) for line in sources] == expected
    assert [marc8.decode(marc8.encode(line)) for line in expected] == expected


@pytest.mark.parametrize("name", SCRIPTS)
def test_yaz_converts_marc8_output_back_to_the_record(name):
    records = reading(name).records
    written = [to_marc8(record, PLAIN) for record in records]
    assert all(marc[9:10] == b" " and is_sound(marc) for marc in written)
    back = marcdump(b"".join(written), "-f", "marc8", "-t", "utf-8", "-o", "marc")
    # The source goes through YAZ too, which drops a third indicator.
    source = marcdump(content(name), "-o", "marc")
    for ours, theirs in zip(back.split(b"\x1d")[:-1], source.split(b"\x1d")[:-1], strict=True):
        assert comparable(ours + b"\x1d") == comparable(theirs + b"\x1d")


def test_marcxml_output_is_valid_and_loads_as_the_same_records():
    records = [record for name in FILES for record in reading(name).records[:60]]
    document = "".join(to_marcxml(record, PLAIN) for record in records)
    document = f'<collection xmlns="http://www.loc.gov/MARC21/slim">{document}</collection>'
    assert_valid(document, MARCXML)
    for record, again in zip(records, read(document.encode()).records, strict=True):
        assert again.fields == record.fields or b"\f" in record.marc  # which XML cannot hold


@pytest.mark.parametrize("name", [name for name in FILES if name.startswith("unimarc")])
def test_unimarc_goes_out_as_it_came_but_in_utf8(name):
    records = reading(name).records
    again = read(b"".join(to_unimarc(record, PLAIN) for record in records))
    assert again.kinds == [("unimarc", "utf-8")]
    for record, other in zip(records, again.records, strict=True):
        assert other.fields == record.fields
        assert all(field.first("a")[26:28] == "50" for field in parse(other.original)[1] if field.tag == "100")
