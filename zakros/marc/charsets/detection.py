"""Which encoding a MARC file's records are in. What the leader or field 100 declares only breaks ties."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from zakros.charsets.encodings import codec_name, detect_encoding, undouble
from zakros.marc.charsets import iso2022
from zakros.marc.charsets.iso2022 import ISO5426, ISO5427, ISO5428, USUAL_SETS
from zakros.marc.charsets.marc8_reading import UNKNOWN, decode_reporting
from zakros.model.errors import ZakrosError
from zakros.model.languages import language_code
from zakros.model.text import NON_LATIN

UTF8, MARC8 = "utf-8", "marc-8"
UTF8_TWICE = "utf-8 encoded twice"
LATIN_1_THROUGH_DOS = "latin-1 converted as if it were cp850"

_OWN_NAMES = {"marc8": MARC8, "ansel": MARC8, "iso5426": ISO5426, "iso5427": ISO5427, "iso5428": ISO5428}
SCRIPT_ESCAPE = re.compile(rb"\x1b(?:[(),-][2-4NQS]|\$[,)-]?1)")
_ANY_ESCAPE = re.compile(rb"\x1b[(),$bpg-]")
_ACCENT_AND_VOWEL = re.compile(rb"[\xe1\xe2\xe5\xe6\xe8][aeiouAEIOU]")
_ISO5426_MARK = re.compile(rb"[\xc0-\xdf]")
_ISO5428_ACCENT = re.compile(rb"[\xc1-\xfd][\xa1\xa2\xa4][\xe1\xe6\xea\xec\xf2\xf9\xfd]")
_ASCII = bytes(range(0x80))
_NON_ASCII = re.compile(r"[^\x00-\x7f]")
_IN_WORDS = "’‘ʼʻʹʺ·–—\x98\x9c\u200c\u200d\u0360\u0361"
_BEFORE_WORDS = _IN_WORDS + "«„“‚¿¡"
# Romanisation puts these on letters that Unicode has no composed form for.
_FREE_MARKS = "\u0304\u0307\u0310\u0313\u031c\u0323\u0325\u0326\u0332\u0333\ufe20\ufe21\ufe23"
_BASES_OF_RARE_MARKS = {"\u0315": "dgklt", "\u0324": "hlstz", "\ufe22": "n"}  # the Latin-1 for í, ó and ú
_RARE_LETTERS = "ǫ"  # the Latin-1 for ño
_FEW = 50  # non-ASCII bytes, which may fit a library set by chance
_TOLERATED = 0.1  # share of odd characters in text that is rightly decoded


def encoding_named(name: str) -> str:
    if known := _OWN_NAMES.get(re.sub(r"[\W_]", "", name.lower())) or codec_name(name):
        return known
    raise ZakrosError(f"unknown encoding {name}; try utf-8, marc-8, iso-5426 or a code page such as cp1252")


def decode(data: bytes, encoding: str) -> tuple[str, bool]:
    """One field's text, and whether some of it was damaged."""
    if encoding == MARC8:
        return decode_reporting(data)
    if encoding in USUAL_SETS:
        text = iso2022.decode(data, USUAL_SETS[encoding])
    elif encoding == UTF8_TWICE:
        text = undouble(data.decode(errors="replace"))
    elif encoding == LATIN_1_THROUGH_DOS:
        text = data.decode("latin-1").encode("cp850", "replace").decode("latin-1")
    else:
        text = data.decode(encoding, "replace")
    return text, UNKNOWN in text


def is_likely_utf8(data: bytes) -> bool:
    """True of UTF-8 with a few broken characters. Other encodings seldom form a UTF-8 sequence by chance."""
    text = data.decode(errors="replace")
    return len(_NON_ASCII.findall(text)) >= 3 * text.count(UNKNOWN)


def _is_odd(before: str, character: str, after: str) -> bool:
    if character == UNKNOWN or character in _RARE_LETTERS:
        return True
    if character in _BASES_OF_RARE_MARKS:
        return before.lower() not in _BASES_OF_RARE_MARKS[character]
    if character in _IN_WORDS or (character == "\u0332" and before.isdigit()):  # "_" in an old record's URL
        return False
    if unicodedata.combining(character):
        return not before.isalpha() or (character not in _FREE_MARKS and not NON_LATIN.match(before))
    if not character.isalpha():
        return after.islower() and (before.isalpha() or character not in _BEFORE_WORDS)
    if NON_LATIN.match(character):
        return any(neighbour.isascii() and neighbour.isalpha() for neighbour in (before, after))
    # Cyrillic or Greek read as Latin gives runs of accented letters.
    return (character.isupper() and before.islower()) or not (before.isascii() or after.isascii())


def text_oddness(text: str) -> float:
    """The share of non-ASCII characters that stand where writing does not put them."""
    text = f" {text} "
    places = [found.start() for found in _NON_ASCII.finditer(text)]
    return sum(_is_odd(*text[at - 1 : at + 2]) for at in places) / max(len(places), 1)


def _oddness(sample: bytes, encoding: str) -> float:
    return text_oddness(decode(sample, encoding)[0])


def is_plainly_marc8(data: bytes) -> bool:
    """Whether a record shows by itself that it is MARC-8: by an escape, a reference, or accents before vowels."""
    if _ANY_ESCAPE.search(data):
        return True
    accents = len(_ACCENT_AND_VOWEL.findall(data))
    if b"&#x" not in data and (accents < 2 or 2 * accents <= len(data.translate(None, _ASCII))):
        return False
    return _oddness(data.replace(b"\x1e", b" "), MARC8) <= _TOLERATED


def first_to_fit(sample: bytes, encodings: Iterable[str]) -> str | None:
    return next((encoding for encoding in encodings if _oddness(sample, encoding) <= _TOLERATED), None)


def _share_in_alphabet(sample: bytes, encoding: str, language: str) -> float:
    import icu

    alphabet = icu.LocaleData(language).getExemplarSet(0, 0)
    letters = _NON_ASCII.findall(decode(sample, encoding)[0].lower())
    return sum(alphabet.contains(letter) for letter in letters) / max(len(letters), 1)


def _reads_better(sample: bytes, code_page: str, library_set: str, language: str | None) -> bool:
    """Where both make likely words: the Latin-1 for "és" is also the MARC-8 for "š"."""
    if library_set == ISO5426 and not _ISO5426_MARK.search(sample):
        return True
    if not language:
        return False
    return _share_in_alphabet(sample, code_page, language) - _share_in_alphabet(sample, library_set, language) >= 0.5


def guess_legacy(sample: bytes, *, unimarc: bool, language: str, languages: Sequence[str]) -> tuple[str, bool]:
    """The encoding of text that is not UTF-8, and whether that is certain. `language` is the records' own."""
    code = language_code(language)
    if (code in ("el", "grc") or _ISO5428_ACCENT.search(sample)) and iso2022.reads_as_greek(decode(sample, ISO5428)[0]):
        return ISO5428, True
    library_sets = (ISO5426, MARC8) if unimarc else (MARC8, ISO5426)
    oddness, _, best = min((_oddness(sample, name), at, name) for at, name in enumerate(library_sets))
    preferred = (code, *languages) if code else tuple(languages)
    if oddness <= _TOLERATED:
        is_short = len(sample.translate(None, _ASCII)) < _FEW
        rival = detect_encoding(sample, preferred).encoding if is_short else "cp1252"
        if _oddness(sample, rival) > oddness or not _reads_better(sample, rival, best, code):
            return best, True
    guess = detect_encoding(sample, preferred)
    western = _oddness(sample, "cp1252")
    guessed = _oddness(sample, guess.encoding)
    if min(western, guessed) > 2 * _TOLERATED and _oddness(sample, LATIN_1_THROUGH_DOS) < _TOLERATED / 4:
        return LATIN_1_THROUGH_DOS, False
    if _TOLERATED < oddness < guessed:
        return best, False
    return guess.encoding, guess.certain
