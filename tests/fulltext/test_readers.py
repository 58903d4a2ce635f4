import io
from contextlib import closing

import pypdfium2
import pytest
from PIL import Image

from tests.support.documents import DEMO_PDF, ENGLISH_PAGE, GREEK_PAGE, docx, needs_tesseract, odt, printed, scan
from tests.support.files import zipped
from tests.support.needs import missing
from zakros.config.settings.limits import Limits
from zakros.fulltext.cleaning import paragraphs_of, unhyphenated
from zakros.fulltext.extraction import Extractor
from zakros.fulltext.keywords import keywords_in
from zakros.fulltext.tesseract import (
    _confident_lines,
    in_one_script,
    installed_packs,
    packs_for,
    recognise,
    tag_with_script,
)

GREEK = "Ο παλιός νερόμυλος άλεθε το σιτάρι όλου του χωριού."
RUSSIAN = "Старая водяная мельница стояла у самой реки."


@pytest.fixture(scope="module")
def extractor():
    with closing(Extractor(Limits())) as extractor:
        yield extractor


@pytest.fixture
def file(tmp_path):
    def written(content):
        (tmp_path / "file").write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / "file"

    return written


@pytest.fixture
def words(extractor, file):
    def read(kind, content):
        text = extractor.read(file(content), kind, ("en", "el"))
        assert text.problem == ""
        return " ".join(" ".join(part.text for part in text.parts).split())

    return read


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        *((GREEK, name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1253", "iso8859-7")),
        (RUSSIAN, "koi8-r"),
        (RUSSIAN, "cp1251"),
        ("L’été dernier, le moulin à eau était déjà fermé.", "cp1252"),
        ("古い水車は村の川のそばにあって、毎日小麦をひいていました。", "shift_jis"),
    ],
)
def test_plain_text_in_any_encoding(words, text, encoding):
    assert words("plain", f"{text}\r\n".encode(encoding)) == text


def test_what_is_not_printed_splits_no_word(words):
    assert words("plain", "\x1b[32mwater\xad\r\nmill\x1b[0m\fweir") == "watermill weir"


@pytest.mark.parametrize(
    ("html", "text"),
    [
        ("<p>water<b>mill</b></p><p>weir<br>race</p><td>a<td>b", "watermill weir race a b"),
        ("<title>Mills</title><style>p{}</style><script>run()</script><!-- note -->sluice", "Mills sluice"),
        ("<p>caf&eacute; &#x3bc;&#973;λος water&shy;mill", "café μύλος watermill"),
        ('<?xml version="1.0"?><html><script src="a.js"/><p>weir</p></html>race', "weir race"),
        ("<div>" * 400 + "deep", "deep"),
        (f'<meta charset="windows-1253"><p>{GREEK}'.encode("cp1253"), GREEK),
        (f'<meta charset="iso-8859-1"><p>{GREEK}', GREEK),
        (f"<p>{GREEK}".encode("utf-16"), GREEK),
        ("<!-- nothing -->", ""),
    ],
)
def test_html_gives_what_a_reader_sees(words, html, text):
    assert words("html", html) == text


def test_docx_joins_runs_and_leaves_out_what_was_deleted_or_hidden(words):
    body = (
        "<w:p><w:r><w:t>water</w:t></w:r><w:r><w:t>mill</w:t><w:tab/><w:t>weir</w:t></w:r>"
        "<w:del><w:r><w:delText>libel</w:delText></w:r></w:del><w:r><w:instrText>PAGE</w:instrText></w:r>"
        "<w:r><w:rPr><w:vanish/></w:rPr><w:t>secret</w:t></w:r></w:p>"
        '<w:tbl><w:tr><w:tc><w:p><w:r><w:rPr><w:vanish w:val="0"/></w:rPr><w:t>μύλος</w:t></w:r></w:p>'
        "</w:tc></w:tr></w:tbl>"
    )
    notes = {name: f"<w:p><w:r><w:t>{name}</w:t></w:r></w:p>" for name in ("footnotes", "comments")}
    assert words("docx", docx(body, **notes)) == "watermill weir μύλος footnotes"


def test_odt_joins_spans_and_leaves_out_what_was_deleted_or_commented(words):
    body = (
        "<text:tracked-changes><text:p>libel</text:p></text:tracked-changes><text:h>Mills</text:h>"
        "<text:p>water<text:span>mill</text:span><text:s/>weir<office:annotation><text:p>secret</text:p>"
        "</office:annotation><text:note><text:note-citation>1</text:note-citation><text:p>note</text:p></text:note>"
        " μύλος</text:p>"
    )
    assert words("odt", odt(body)) == "Mills watermill weir note μύλος"


def test_a_pdf_keeps_its_pages_and_marks_those_that_are_scans(extractor, file):
    pdf = pypdfium2.PdfDocument(DEMO_PDF)
    pdf.import_pages(pypdfium2.PdfDocument(scan(GREEK_PAGE, kind="PDF")))
    pdf.new_page(100, 100)
    pdf.save(written := io.BytesIO())
    parts = extractor.read(file(written.getvalue()), "pdf", ("en",)).parts
    assert [(part.page, part.packs) for part in parts] == [(1, None), (2, None), (3, None), (4, []), (5, None)]
    assert ["saffron" in part.text for part in parts[:3]] == [False, True, False]
    assert "μελισσοκέρι" in parts[2].text


def test_a_pdf_gives_arabic_and_hebrew_words_in_the_order_of_their_letters(words, chromium):
    text = "تاريخ المكتبات في الإسكندرية 1956 ספרים עבריים"
    with chromium.new_context() as context:
        page = context.new_page()
        page.set_content(f"<p dir=rtl>{text}")
        assert sorted(words("pdf", page.pdf()).split()) == sorted(text.split())


@pytest.mark.parametrize("form", ["second page of a TIFF", "PDF", "16 bits", "transparent"])
def test_tesseract_reads_greek(extractor, file, form):
    needs_tesseract()
    page, written = printed(GREEK_PAGE), io.BytesIO()
    if form == "16 bits":
        page.convert("I").point(lambda level: level * 200 + 9000).convert("I;16").save(written, "PNG")
    elif form == "transparent":
        Image.merge("LA", (Image.new("L", page.size), page.point(lambda level: 255 - level))).save(written, "PNG")
    else:
        written.write(scan(ENGLISH_PAGE, GREEK_PAGE, kind=form.split()[-1]))
    kind, number = "pdf" if form == "PDF" else "image", 2 if form[-1] == "F" else 1
    (part,) = extractor.recognise(file(written.getvalue()), kind, number, ["eng", "ell"], installed_packs()).parts
    assert {"ΚΡΗΤΗ", "νερόμυλος,", "γεφύρι."} <= set(part.text.split())


@pytest.mark.parametrize(
    ("kind", "content"),
    [
        ("pdf", DEMO_PDF.read_bytes()[:300]),
        ("docx", docx("<w:p>")),
        ("docx", docx("")[:-30]),
        ("odt", zipped({"mimetype": "x"})),
        ("image", b"\x89PNG\r\n\x1a\n"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_damaged_file_is_a_problem_and_the_next_is_read(extractor, file, words, kind, content):
    assert extractor.read(file(content), kind, ("en",)).problem.startswith("it is damaged")
    assert words("plain", "weir") == "weir"


def test_an_entity_reads_no_other_file(words, tmp_path):
    (tmp_path / "private").write_text("secret")
    content = f'<!DOCTYPE d [<!ENTITY e SYSTEM "{tmp_path}/private">]><d><p>weir &e;</p></d>'
    assert words("odt", zipped({"content.xml": content})) == "weir"


def test_the_caps_on_memory_and_time(file):
    with closing(Extractor(Limits(text_memory_bytes=200 << 20))) as extractor:
        bomb = file(zipped({"content.xml": b"<d>" + b"<p/>" * 4_000_000 + b"</d>"}))
        assert "limits.text_memory_bytes (209715200)" in extractor.read(bomb, "odt", ("en",)).problem
        assert extractor.read(file("weir"), "plain", ("en",)).parts[0].text == "weir"
    with closing(Extractor(Limits(text_seconds=0.001))) as extractor:
        assert extractor.read(DEMO_PDF, "pdf", ("en",)).problem == "it takes longer than limits.text_seconds (0.001)"


def test_a_word_broken_at_the_end_of_a_line_is_joined_unless_it_is_a_compound():
    text = "a water-\nmill, Anglo-\nSaxon, well-\nknown, as is known well, 1990-\n95"
    assert unhyphenated(text) == "a watermill, Anglo-Saxon, well-known, as is known well, 1990-\n95"


@pytest.mark.parametrize("unit", ["mill weir.\n\n", "mill weir. ", "mill ", "水車"])
def test_a_long_text_is_cut_between_words_and_loses_none(unit):
    parts = [part.text for part in paragraphs_of(unit * 6000)]
    assert len(parts) > 1
    assert " ".join(parts).count(unit.strip()) == 6000


def test_look_alikes_take_the_script_of_their_page():
    assert in_one_script("TO NEPO και το χωριό του Pashley") == ("ΤΟ ΝΕΡΟ και το χωριό του Pashley", "TO NEPO")
    assert in_one_script("TO THE miller, a μύλoς") == ("TO THE miller, a μύλος", "")


def test_the_packs_of_languages():
    assert packs_for([None, "el", "en-GB", "de", "grc", "zh", "en"]) == ["ell", "eng", "deu", "grc", "chi_sim"]


def test_keywords_are_repeated_words_and_phrases_in_their_usual_form():
    text = "Storage jars stood by the wall. The storage jar was full, and so were the other storage jars. Oil, oil!"
    assert keywords_in(text) == ["storage jars", "oil"]
    assert keywords_in("Από τον νερόμυλο και από το γεφύρι. Είναι ο νερόμυλος που είναι νερόμυλος.") == ["νερόμυλος"]


@pytest.mark.parametrize(
    ("end", "start", "text"),
    [("water-", "mill", "watermill"), ("ΝΕΡΟ-", "ΜΥΛΟΣ", "ΝΕΡΟΜΥΛΟΣ"), ("water-", "The", "water-\n\nThe")],
)
def test_a_word_is_joined_where_tesseract_starts_a_paragraph(end, start, text):
    rows = (f"5\t1\t1\t{paragraph}\t1\t1\t0\t0\t9\t9\t95\t{word}" for paragraph, word in enumerate((end, start)))
    assert unhyphenated(_confident_lines("\n".join(("head", *rows)))) == text


@pytest.mark.parametrize(
    ("written", "tag", "pack"),
    [
        ("sr", None, "srp"), ("sr-Latn", "sr-Latn", "srp_latn"), ("sr-latn-RS", "sr-Latn", "srp_latn"),
        ("srp_latn", "sr-Latn", "srp_latn"), ("zh-CN", None, "chi_sim"), ("zh-TW", "zh-Hant", "chi_tra"),
        ("zh-Hant-HK", "zh-Hant", "chi_tra"), ("chi_tra", "zh-Hant", "chi_tra"), ("az", None, "aze"),
        ("az-Cyrl", "az-Cyrl", "aze_cyrl"), ("uz-Cyrl", "uz-Cyrl", "uzb_cyrl"), ("nb-NO", None, "nor"),
        ("ku", None, "kmr"), ("tl", None, "fil"), ("fa", None, "fas"), ("Greek", None, None),
    ],
)  # fmt: skip
def test_a_script_chooses_its_pack(written, tag, pack):
    assert tag_with_script(written) == tag
    assert pack is None or packs_for([tag or written]) == [pack]


def test_serbian_in_latin_letters_is_read_with_its_own_pack():
    if "srp_latn" not in (installed := installed_packs() or []):
        missing("Tesseract's pack srp_latn is not installed")
    text, _ = recognise(scan("Stara vodenica melje žito,\na đaci uče kod kuće."), packs_for(["sr-Latn"]), installed)
    assert {"žito,", "đaci", "kuće."} <= set(text.split())
