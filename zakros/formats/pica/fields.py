"""A record from PICA+ fields, as K10plus and the German National Library define them."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from zakros.formats.field_building import name_language, tidy
from zakros.model.metadata.roles import role_field
from zakros.model.record import Fields, Record
from zakros.model.text import Text


class Field(NamedTuple):
    tag: str  # such as 021A, without its occurrence
    subfields: list[tuple[str, str]]

    def all(self, codes: str) -> list[str]:
        return [text for code, written in self.subfields if code in codes and (text := tidy(written))]

    def first(self, codes: str) -> str:
        """Of the first of these codes that it has."""
        return next((text for code in codes for text in self.all(code)), "")


# tag: its field, and the subfields that each give a value. Of these, the first that is there counts.
_PLAIN = {
    "003O": ("oclc", "0"), "004A": ("isbn", "A0"), "004J": ("isbn", "A0"), "004R": ("handle", "0"),
    "004U": ("identifier", "0"), "004V": ("doi", "0"), "005A": ("issn", "0"), "006A": ("lccn", "0"),
    "007F": ("report-number", "0"), "010@": ("language", "a"), "020F": ("abstract", "a"), "021F": ("alt-title", "a"),
    "022A": ("uniform-title", "a"), "027A": ("alt-title", "a"), "032@": ("edition", "a"), "034D": ("extent", "a"),
    "034I": ("dimensions", "a"), "034M": ("extent", "a"), "035E": ("scale", "a"), "037A": ("notes", "a"),
    "044N": ("keyword", "a"), "045A": ("lc-class", "a"), "045F": ("dewey", "a"), "045H": ("dewey", "a"),
    "046L": ("notes", "a"), "046M": ("contents", "au"), "047I": ("abstract", "a"), "209A": ("call-number", "a"),
}  # fmt: skip
_PERSONS = ("028A", "028B", "028C")
_BODIES = ("029A", "029F")
_SUBJECTS = ("041A", "044K", "044L", "045D")
_LINKS = {"017C": "url", "009P": "url", "017G": "related-url", "009Q": "related-url"}
_ABOUT_THE_WORK = re.compile(r"(?i)inhalts|cover|rezension|klappentext|verlagsinformation|leseprobe|^image/")
# By the first and the second character of 002@.
_MATERIALS = {"B": "Video", "E": "Microform", "G": "Sound recording", "H": "Manuscript", "K": "Map", "M": "Score"}
_LEVELS = {"b": "Serial", "d": "Serial", "s": "Article", "o": "Article"}
_TRAILING_IDS = re.compile(r" ; (?:[A-Z]+-)?ID: .*| \[T\w+\]$")


def record_from_fields(fields: Sequence[Field], file_format: str) -> Record:
    """The id is the PPN. An authority record, which has no title, gives a record with no fields."""
    record_id, kind = (next((field.first("0") for field in fields if field.tag == tag), "") for tag in ("003@", "002@"))
    if kind.startswith("T"):
        return Record(record_id, {}, format=file_format)
    gathered: Fields = {}
    has_linked_series = any(field.tag == "036F" for field in fields)
    described = [entry for field in fields for entry in _described(field, has_linked_series)]
    if described and kind:
        described.append(("type", _LEVELS.get(kind[1:2]) or _MATERIALS.get(kind[0], "Book")))
    for name, written in dict.fromkeys(described):
        if (text := _filed(written)).text:
            gathered.setdefault(name, []).append((text,))
    return Record(record_id, name_language(gathered), format=file_format)


def _filed(written: str) -> Text:
    """`Der @Staat` files under Staat."""
    article, mark, rest = written.partition("@")
    if mark and len(article) < 20 and (not article or article[-1] in " '’-\"„»[("):
        return Text(article + rest.replace(" @", " "), None, len(article))
    return Text(written.replace(" @", " "))


def _described(field: Field, has_linked_series: bool) -> Iterator[tuple[str, str]]:
    match field.tag:
        case tag if tag in _PLAIN:
            name, codes = _PLAIN[tag]
            if tag != "209A" or field.first("x") in ("", "00"):  # other numbers of a copy are no shelf marks
                yield from ((name, text) for text in next(filter(None, map(field.all, codes)), ()))
        case "021A":
            yield "title", ": ".join(field.all("ad"))
            yield "responsibility", field.first("h")
            yield from (("alt-title", title) for title in field.all("f"))
        case tag if tag in _PERSONS or tag in _BODIES:
            role = field.first("4B") or ("ctb" if tag in ("028C", "029F") else "")
            yield role_field(role, tag in _BODIES), _person(field) if tag in _PERSONS else _body(field)
        case "030F":
            yield "conference", _body(field)
        case "011@":
            yield "date", "-".join(field.all("ab")) or field.first("n")
            yield "original-date", field.first("r")
        case "033A":
            yield from (("place", place) for place in field.all("p"))
            yield from (("publisher", name) for name in field.all("n"))
        case "031A":
            yield from zip(("volume", "issue", "pages"), map(field.first, "deh"), strict=True)
        case "039B":
            yield "journal", _linked_title(field)
        case "036C" | "036E" | "036F" if field.tag != "036E" or not has_linked_series:
            yield "series", " ; ".join(filter(None, (_linked_title(field), field.first("l"))))
        case "039D" | "039E":
            yield "related-title", _linked_title(field)
        case "037C":
            yield "thesis", field.first("a") or ", ".join(field.all("def"))
            yield "type", "Thesis"
        case "013D":
            yield "genre", _heading(field)
        case tag if tag in _SUBJECTS:
            yield "subject", _heading(field)
        case "044A":
            yield "subject", " -- ".join(re.sub(r"^\|\w\|", "", part) for part in field.all("sapkgxyzv"))
        case tag if tag in _LINKS and (address := field.first("ua")):
            label = next((text for text in field.all("y") + field.all("3") if len(text) > 2), "")
            about = _ABOUT_THE_WORK.search(label) or _ABOUT_THE_WORK.search(field.first("q"))
            yield "related-url" if about else _LINKS[tag], f"{address} {label}".strip()


def _is_ppn(number: str) -> bool:
    if not re.fullmatch(r"[0-9]{8,9}[0-9X]", number):
        return False
    total = sum(weight * int(digit) for weight, digit in enumerate(reversed(number[:-1]), 2))
    return "0123456789X"[-total % 11] == number[-1]


def _expansion(field: Field) -> str:
    """The heading of a linked record. A download has it in $8, or in $9 right after that record's PPN."""
    link = field.first("9")
    length = next((length for length in (10, 9) if _is_ppn(link[:length])), len(link))
    text = field.first("8") or link[length:].strip("! ")
    return re.sub(r" \*([^*]*\d[^*]*)\*", r", \1", _TRAILING_IDS.sub("", text)).strip()


def _heading(field: Field) -> str:
    return field.first("a") or _expansion(field)


def _person(field: Field) -> str:
    if not (family := field.first("aAP5")):
        return _expansion(field)
    given = " ".join(filter(None, (field.first("dD"), field.first("c"))))
    years = f"{field.first('E')}-{field.first('F')}" if field.all("EF") else ""
    return ", ".join(filter(None, (family, given, years)))


def _body(field: Field) -> str:
    """With its subordinate units, and a meeting's number, date and place."""
    units, details = ([_TRAILING_IDS.sub("", text) for text in field.all(codes)] for codes in ("b", "gnjdpck"))
    name = ". ".join(filter(None, (_heading(field), *units)))
    return f"{name} ({' : '.join(details)})" if name and details else name


def _linked_title(field: Field) -> str:
    return field.first("ta") or re.split(r" / |\. - ", _expansion(field))[0]
