"""Every text format, in the encodings and with the line ends that people's tools give it."""

import json
import unicodedata

import pytest

from tests.support.reading import reading, rfc1807
from zakros.model.errors import ZakrosError

TITLES = {
    "western": ["L'été à Genève", "Über die Bäume", "Canción del niño"],
    "greek": ["Παλαιοί χάρτες της Κρήτης", "Το λιμάνι των Χανίων", "Ιστορία της ελληνικής γλώσσας"],
    "cyrillic": ["Старые карты Крыма", "История русского языка", "Война и мир"],
    "arabic": ["تاريخ اللغة العربية", "خرائط قديمة للمدينة", "مقدمة في علم المكتبات"],
}
CODE_PAGES = {
    "western": ["cp1252", "cp850", "cp437", "mac-roman"],
    "greek": ["cp1253", "iso8859-7", "cp737", "cp869"],
    "cyrillic": ["cp1251", "cp866", "koi8-r"],
    "arabic": ["cp1256", "cp720", "iso8859-6"],
}
# What stands before the records, one record, and what stands after them.
FORMATS = {
    "rfc1807": ("", lambda n, title: rfc1807(f"L//{n}", f"TITLE:: {title}"), ""),
    "ris": ("", "TY  - BOOK\nID  - {0}\nTI  - {1}\nER  - \n".format, ""),
    "medline": ("", "PMID- {0}\nTI  - {1}\n\n".format, ""),
    "bibtex": ("", "@book{{{0},\n title = {{{1}}}\n}}\n".format, ""),
    "csv": ("id,title\n", "{0},{1}\n".format, ""),
    "tsv": ("id\ttitle\n", "{0}\t{1}\n".format, ""),
    "jsonl": ("", lambda n, title: json.dumps({"id": n, "title": title}, ensure_ascii=False) + "\n", ""),
    "dc": (
        '<all xmlns:dc="http://purl.org/dc/elements/1.1/">\n',
        "<dc>\n<dc:title>{1}</dc:title></dc>\n".format,
        "</all>",
    ),
}
WAYS = {
    "a byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-be"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "encoded twice": lambda text: text.encode().decode("latin-1").encode(),
    "decomposed": lambda text: unicodedata.normalize("NFD", text).encode(),
    "CR LF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "no last line end": lambda text: text.rstrip("\n").encode(),
    "empty lines around": lambda text: f"\n\n{text}\n\n".encode(),
}


def document(format, titles):
    start, record, end = FORMATS[format]
    return start + "".join(record(number, title) for number, title in enumerate(titles, 1)) + end


def titles_in(read):
    assert read.rejects == []
    return [read.texts("title", index)[0] for index in range(len(read.records))]


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("way", WAYS)
def test_unicode_and_line_ends(format, way):
    titles = [title for some in TITLES.values() for title in some]
    read = reading(WAYS[way](document(format, titles)))
    assert (read.opened.format, titles_in(read), read.notices) == (format, titles, "")


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize(("script", "page"), [(script, page) for script, pages in CODE_PAGES.items() for page in pages])
def test_code_pages(format, script, page):
    read = reading(document(format, TITLES[script]).encode(page))
    assert (read.opened.format, titles_in(read)) == (format, TITLES[script])


def test_a_doubtful_encoding_is_reported_and_can_be_named():
    saved = document("ris", ["Ω"]).encode("cp1253")
    assert "--encoding" in reading(saved).notices
    read = reading(saved, encoding="windows-1253")
    assert (titles_in(read), read.notices) == (["Ω"], "")
    with pytest.raises(ZakrosError, match="unknown encoding greekish"):
        reading(saved, encoding="greekish")


def test_files_in_two_encodings_joined_end_to_end():
    text = document("ris", TITLES["greek"])
    read = reading(text.encode("utf-8-sig") * 2 + text.encode("cp1253"))
    assert titles_in(read) == TITLES["greek"] * 3
    assert "not UTF-8 and was read as" in read.notices


@pytest.mark.parametrize(
    ("damage", "title", "notice"),
    [(b"No\xebl", "Noël", "read as cp1252"), (b"cut \xce", "cut \ufffd", "became \ufffd")],
)
def test_one_bad_byte_in_utf8(damage, title, notice):
    read = reading(document("ris", ["Χάρτες ?"]).encode().replace(b"?", damage))
    assert titles_in(read) == [f"Χάρτες {title}"]
    assert notice in read.notices
