"""Reads what a record states, such as a name or a pagination, into numbers that can be compared. 0 is "not stated".

Most numbers are checksums of folded words. The lists of words that are not English are model-made.
"""

import hashlib
import re
from collections.abc import Iterable
from functools import lru_cache
from zlib import crc32

from zakros.analysis.words import BREAK, key_of
from zakros.formats.citations.names import cited_name, names_in
from zakros.model.metadata.standard_numbers import isbns_in

ELECTRONIC, MICROFORM, PHYSICAL = 1, 2, 3
FIRST_EDITION = 1
BODY = 0xFF  # in the place of a person's initial
_CACHED = 1 << 14
_ASCII = bytes(ord(chr(code).lower()) if code < 128 and chr(code).isalnum() else 32 for code in range(256))
ROMAN = {
    (tens + ones).encode(): 10 * ten + one
    for ten, tens in enumerate(("", "x", "xx", "xxx"))
    for one, ones in enumerate(("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix"))
    if ten or one
}
_ORDINALS = {
    key_of(word).encode(): number
    for number, words in enumerate(
        (
            "first one première premier erste erster prima primera primeira πρώτη первое الأولى shohan chopan yi α",
            "second two deuxième seconde zweite zweiter seconda segunda δεύτερη второе الثانية β",
            "third three troisième dritte dritter terza tercera terceira τρίτη третье الثالثة γ",
            "fourth four quatrième vierte quarta cuarta τέταρτη δ",
            "fifth five cinquième fünfte quinta πέμπτη ε",
            *("sixth six", "seventh seven", "eighth eight", "ninth nine", "tenth ten"),
        ),
        1,
    )
    for word in words.split()
}
NUMBER_WORDS = ROMAN | _ORDINALS
_DIGITS = re.compile(rb"\d{1,9}")
_BIRTH = re.compile(r"[,،(]\s*(\d{4})\??-")
_INVERTED = re.compile(r"([A-Z][a-z]+), ([A-Z][a-z]*\.?(?:[ -][A-Z][a-z]*\.?)?)(?: \([^()]*\))?(?:, \d{4}-\d*)?[.,]?")
_NOBODY = frozenset((b"anonymous", b"anon", b"unknown", b"etal", b"others", b"null", b"na", b"various", b"noauthor"))
_PLAIN_WORDS = frozenset(
    b"the of and for on in de la le des du der und di del j journal press university univ publishing publishers pub "
    b"books co company inc ltd verlag editions editore edizioni editorial publisher not identified s n".split()
)
_RANGE = re.compile(r"(\d{1,9})\s*[-–—]+\s*[A-Za-z]*\d")
_SPREADSHEET_DATE = re.compile(r"(?i)\b(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)\b")
_COUNT = re.compile(
    r"(?i)(?<!\d)(\d{1,5})[\]\s]*(?:unnumbered )?(?:pp?|p[aá]g\w*|leaves|l|s|seiten|σ|σελ\w*|с|ص|صفح\w*)\b"
)
_ELECTRONIC = re.compile(
    r"on-?line|en ligne|en línea|ele[ck]troni|électroni|e-book|ebook(?<!\webook)|epub\b|cd-rom|ηλεκτρονικ"
    r"|computer (?:laser )?(?:optical )?dis[ck]|digital, \w+ file"
)
_MICROFORM = re.compile(r"mi[ck]ro(?:f[io]|card|opaque)")
_PRINT = re.compile(r"\bprint|paperback|hard(?:back|cover)|\d ?cm\b|\d (?:p\b|pages)")
# MARC's 773 $g has all three in one, as "Vol. 7, no. 2 (May 1990), p. 73-76" or "7(2):73-76".
_IN_HOST = {
    "volume": re.compile(r"(?i)\b(?:v|vol|volume|bd|jg|t|τόμ|τομ)\b\.? ?(\d{1,9})|^(\d{1,9}) ?\(\d{1,3}\)"),
    "issue": re.compile(r"(?i)\b(?:no|nr|n|issue|h|heft|τεύχ|τχ|αρ)\b\.? ?(\d{1,9})|^\d+ ?\((\d{1,3})\)"),
    "first_page": re.compile(r"(?i)\b(?:pp?|pages?|s|σ|σσ|σελ)(?:\. ?| )[a-z]?(\d{1,9})|\) ?[:,] ?(\d{1,9})(?:[-–]|$)"),
}
_NOT_COUNTED = re.compile(r"[^1-9]+")
_OCLC = re.compile(r"[1-9]\d{0,17}")
_DOI = re.compile(r"10\.\d+/\S*[^\s.,;]")


def folded(text: str) -> bytes:
    """Its words as they are searched, with blanks between them."""
    return text.encode().translate(_ASCII) if text.isascii() else b" ".join(map(_folded_chunk, text.split()))


def words_in(text: str) -> list[bytes]:
    return folded(text).split()


@lru_cache(maxsize=4 * _CACHED)
def _folded_chunk(chunk: str) -> bytes:
    return key_of(chunk).replace(BREAK, "").encode()


def word_set(words: Iterable[bytes]) -> int:
    """One bit of 64 for each word."""
    return sum({1 << (crc32(word) & 63) for word in words})


@lru_cache(maxsize=_CACHED)
def names(text: str) -> tuple[int, ...]:
    """Each name in 64 bits, from the highest: family name 24, given name 16, year of birth 8, two initials 8 each."""
    if simple := _INVERTED.fullmatch(text):  # as most are
        return (_person(simple[1], simple[2], text),)
    found = []
    for name in names_in(text[:1000]):
        cited = cited_name(name, corporate=False, catalogued=False)
        is_body = cited.is_body or name.count(" ") > 5 + 3 * ("," in name)
        found.append(body(name) if is_body else _person(cited.family, cited.given, name))
    return tuple(filter(None, found))


@lru_cache(maxsize=_CACHED)
def body(name: str) -> int:
    closed = b"".join(words_in(name))
    return _checksum(closed, 24) << 40 | _checksum(closed[::-1], 16) << 24 | BODY if closed else 0


def _person(family: str, given: str, heading: str) -> int:
    surnames, forenames = words_in(family), words_in(given)
    if not surnames or b"".join(forenames + surnames) in _NOBODY:
        return 0
    if given.isupper() and len(forenames) == 1 and len(given) <= 3 and given.isascii():  # Smith, JA
        forenames = [bytes((letter,)) for letter in forenames[0]]
    # "Van Kessel" is also filed as "Kessel". A name that is not in parts counts whole.
    number = _checksum(surnames[-1] if forenames and surnames[-1].isascii() else b"".join(surnames), 24) << 40
    if forenames:
        first = forenames[0].decode()
        number |= (_checksum(forenames[0], 16) << 24 if len(first) > 1 else 0) | ord(first[0]) % 251 + 1
    if forenames[1:]:
        number |= (ord(forenames[1].decode()[0]) % 251 + 1) << 8
    return number | (int(born[1]) % 255 + 1) << 16 if (born := _BIRTH.search(heading)) else number


def _checksum(word: bytes, bits: int) -> int:
    return crc32(word) >> (32 - bits) or 1


@lru_cache(maxsize=_CACHED)
def number(text: str) -> int:
    """Of a volume or an issue: `12 Suppl 1`, `XII` or `B`."""
    if _SPREADSHEET_DATE.search(text):
        return 0
    words = words_in(text)
    if digits := _DIGITS.search(b" ".join(words)):
        return int(digits[0])
    last = words[-1] if words else b""
    return NUMBER_WORDS.get(last) or (crc32(last) if len(last) == 1 and len(words[0]) != 2 else 0)


def in_host(part: str, text: str) -> int:
    """The `volume`, `issue` or `first_page` that the field `issue` gives. A number with no label is the issue."""
    if found := _IN_HOST[part].search(text):
        return int(found[1] or found[2])
    return number(text) if part == "issue" and not any(one.search(text) for one in _IN_HOST.values()) else 0


@lru_cache(maxsize=_CACHED)
def edition(text: str) -> int:
    """Its number, or else a checksum of what is said of it, the same for `Rev. ed.` and `Revised edition`."""
    words = words_in(text)
    if digits := _DIGITS.search(b" ".join(words)):
        return int(digits[0])
    said = b"".join(word[:3] for word in words if not word.startswith(b"ed"))
    return next(filter(None, map(NUMBER_WORDS.get, words)), 0) or crc32(said)


def first_page(text: str) -> int:
    """Of `123-130`, `S42` or `e505`. A spreadsheet may have made `3-12` into `Mar-12`, which tells nothing."""
    if _SPREADSHEET_DATE.search(text) or (page_count(text) and not _RANGE.search(text)):
        return 0
    return int(digits[0]) if (digits := _DIGITS.search(text.encode(errors="replace"))) else 0


def page_count(text: str) -> int:
    """The longest run of `xii, 301 p., 16 pages of plates`."""
    return max(map(int, _COUNT.findall(text)), default=0)


def bare_count(text: str) -> int:
    """A number that stands alone, as in a book's `pages`."""
    return int(text) if text.isdecimal() and len(text) < 6 else 0


@lru_cache(maxsize=_CACHED)
def carrier(text: str) -> int:
    text = text.lower()
    if _MICROFORM.search(text):
        return MICROFORM
    return ELECTRONIC if _ELECTRONIC.search(text) else PHYSICAL if _PRINT.search(text) else 0


@lru_cache(maxsize=_CACHED)
def issuer(text: str) -> int:
    """The `word_set` of a publisher or a journal, such that an abbreviation or an acronym shares some of it."""
    words = [word for word in words_in(text) if word not in _PLAIN_WORDS]
    acronym = [bytes(word[0] for word in words[:3])] if len(words) > 2 else []
    return word_set(word[:3] for word in words + acronym)


def series_number(text: str) -> int:
    """The last number after the semicolon, since `94-1307` is also written `1307`."""
    found = _DIGITS.findall(text.partition(";")[2].encode(errors="replace"))
    return int(found[-1]) if found else 0


def code(text: str) -> int:
    """A checksum of a class number, whatever its blanks and punctuation."""
    return crc32(b"".join(words_in(text)))


def report_number(text: str) -> int:
    """By its digits alone, since the issuer's letters vary, and so do leading zeros."""
    return crc32(_NOT_COUNTED.sub("", text).encode())


def isbns(text: str) -> list[int]:
    return [fingerprint(f"isbn {isbn}") for isbn in isbns_in(text) if len(set(isbn[3:-1])) > 1]


def doi(text: str) -> int:
    found = _DOI.search(text.lower().replace("%2f", "/"))
    return fingerprint(found[0]) if found else 0


def oclc(text: str) -> int:
    digits = _OCLC.search(text)
    return int(digits[0]) if digits else 0


def fingerprint(text: str) -> int:
    """64 bits, since an identifier must not be mistaken among millions."""
    return int.from_bytes(hashlib.blake2b(text.encode(errors="replace"), digest_size=8).digest())
