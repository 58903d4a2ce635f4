"""Spreads a changed text over the subfields of a MARC field, as a cataloguer would."""

import difflib
import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from zakros.marc.values import trim

Subfields = list[tuple[str, str]]
SUBDIVISIONS = "vxyz"
_SUBDIVIDED = re.compile(r"\s*--\s*")
_WORD = re.compile(r"[^\w\s]*\s*\w\S*(?:\s+[^\w\s]+(?=\s|$))*")  # with the marks around it
_STRONG_MARKS = ":;=+/"
_PERIOD = re.compile(r"(?i)(to |ca\. |early works to )?\d|.*\b(century|centuries|B\.C\.)")
_FORMS = frozenset({
    "abstracts", "atlases", "bibliography", "biography", "case studies", "catalogs", "congresses", "dictionaries",
    "directories", "drama", "encyclopedias", "exhibitions", "fiction", "guidebooks", "handbooks, manuals, etc",
    "indexes", "juvenile literature", "maps", "periodicals", "pictorial works", "poetry", "sources", "statistics",
})  # fmt: skip
_TOPICS = re.compile(r"(?i)history|research|politics|law |study |management|.* (aspects|conditions|policy)")


class _Word(NamedTuple):
    start: int
    key: str
    mark: str  # the punctuation after it
    text: str


Sign = Callable[[_Word, _Word], bool]  # whether a subfield begins between two words


def _after(marks: str) -> Sign:
    return lambda before, word: bool(before.mark) and before.mark in marks and before.text[-2:-1].isspace()


def _is_date(before: _Word, word: _Word) -> bool:
    return before.mark in (",", "") and bool(re.match(r"(?i)-?\d{3,4}|active|approximately|(b|d|fl|ca)\.", word.text))


# ISBD's and AACR2's punctuation, for a subfield that the field did not have.
_SIGNS: dict[str, dict[str, Sign]] = {
    r"24[2567]": {"b": _after(":=;")},
    r"300": {"b": _after(":"), "c": _after(";"), "e": _after("+")},
    r"255": {"b": _after(";")},
    r"4[49]0|830": {"v": _after(";")},
    r"[1678]00": {"q": lambda before, word: word.text[0] == "(" and before.mark == ".", "d": _is_date},
}


def is_heading(tag: str) -> bool:
    return tag[0] == "6" and tag != "653"


def rewritten(
    tag: str, subfields: Subfields, places: Sequence[int], old: str, new: str, known: Mapping[str, str]
) -> Subfields:
    """The subfields at `places` read as `old`, and are to read as `new`. The others stay as they are.

    `known` gives the code that a subdivision has elsewhere in the record.
    """
    if tag == "245" and (at := next((at for at, (code, _) in enumerate(subfields) if code == "h"), 0)):
        return _around_medium(subfields, at, places, old, new)
    own = [(subfields[at][0], normal(subfields[at][1]).strip()) for at in places]
    main = [one for one in own if one[0] not in SUBDIVISIONS] if is_heading(tag) else own
    text, *subdivisions = filter(None, _SUBDIVIDED.split(new)) if is_heading(tag) and new.strip("- ") else [new]
    made = _cut(tag, main or [("a", "")], text, is_fresh=not old)
    if len(own) == len(made) == 1 and not subdivisions and old and old in own[0][1]:
        made = [(own[0][0], own[0][1].replace(old, new, 1))]  # keeps a prefix, such as (OCoLC)
    else:
        made += _subdivided([one for one in own if one not in main], subdivisions, known)
        following = subfields[places[-1] + 1][0] if places[-1] + 1 < len(subfields) else ""
        made[-1] = (made[-1][0], made[-1][1] + _ending(tag, own[-1][1], old, made[-1][1], following))
    kept = {one: subfields[at] for one, at in zip(own, places, strict=True)}  # with their own form of accents
    made = [kept.get(one, one) for one in made]
    if len(made) == len(places):
        return [made[places.index(at)] if at in places else one for at, one in enumerate(subfields)]
    others = [one for at, one in enumerate(subfields) if at not in places]
    return [*others[: places[0]], *made, *others[places[0] :]]


def normal(text: str) -> str:
    return unicodedata.normalize("NFC", text)


def letters(text: str) -> str:
    return "".join(filter(str.isalnum, normal(text)))


def _around_medium(subfields: Subfields, at: int, places: Sequence[int], old: str, new: str) -> Subfields:
    """245 $h follows the title proper, and holds the mark that belongs before the next part."""
    medium, mark = _split_mark(subfields[at][1])
    code, before = subfields[at - 1]
    others = [*subfields[: at - 1], (code, before + mark), *subfields[at + 1 :]]
    made = rewritten("245", others, [place - (place > at) for place in places], old, new, {})
    at = next((at for at, (code, _) in enumerate(made) if at and code in "bc"), len(made))
    text, mark = _split_mark(made[at - 1][1]) if mark or at < len(made) else (made[at - 1][1], "")
    return [*made[: at - 1], (made[at - 1][0], text), ("h", medium + mark), *made[at:]]


def _split_mark(text: str) -> tuple[str, str]:
    return trim(text), text[len(trim(text)) :]


def _ending(tag: str, last: str, old: str, new: str, following: str) -> str:
    """The punctuation that the old text had after it in its subfield."""
    if tag[1:] == "00" and tag[0] in "1678" and following == "e":
        return "" if new[-1:] in "-," else ","
    ending = "" if old.endswith(last) else _split_mark(last)[1]
    return "" if new.endswith(ending) or (ending == "." and new[-1:] in "-?!)") else ending


def _words(text: str) -> list[_Word]:
    found = ((one.start(), one[0].strip()) for one in _WORD.finditer(text))
    return [_Word(at, letters(word).casefold(), word[-1] * (word[-1] in ":;=+/,."), word) for at, word in found]


def _cut(tag: str, own: Subfields, text: str, *, is_fresh: bool) -> Subfields:
    """A subfield begins where an old one did, if that place can still be told, or where punctuation calls for one."""
    signs = next((signs for tags, signs in _SIGNS.items() if re.fullmatch(tags, tag)), {})
    parts, new = [_words(one) for _, one in own], _words(text)
    old = [word for part in parts for word in part]
    blocks = difflib.SequenceMatcher(None, [one.key for one in old], [one.key for one in new], False)
    same = {at + step: to + step for at, to, size in blocks.get_matching_blocks() for step in range(size)}
    cuts, unmarked, at = {0: own[0][0]}, set(), 0
    for before, part, (code, _) in zip(parts, parts[1:], own[1:], strict=False):
        at += len(before)
        if not (before and part):
            continue
        mark, later = before[-1].mark, range(max(cuts) + 1, len(new))
        is_strong = bool(mark) and mark in _STRONG_MARKS
        is_part = bool(mark) and tag[:2] == "24" and code in "np"
        found = [same[at]] if at in same else []
        if at - 1 in same and (is_strong or all(place in same for place in range(at - len(before), at))):
            found.insert(0 if mark else len(found), same[at - 1] + 1)
        found += (to for to in later if (is_strong or is_part) and new[to - 1].mark == mark)
        found = [to for to in found if to in later and (not mark or new[to - 1].mark)]
        if code in signs and not is_strong:
            found = [to for to in found if to == same.get(at) or signs[code](new[to - 1], new[to])]
        if found:
            to = next((to for to in found if new[to - 1].mark == mark), found[0])
            cuts[to] = code
            if not mark and tag[:2] == "24":  # the record has no ISBD punctuation; the mark was only shown
                unmarked.add(to)
    for code, sign in signs.items():
        was_unsplit = not is_fresh and any(any(map(sign, part, part[1:])) for part in parts)
        to = next((to for to in range(1, len(new)) if to not in cuts and sign(new[to - 1], new[to])), 0)
        if to and code not in cuts.values() and not was_unsplit:
            cuts[to] = code
    starts = sorted(cuts)
    made = []
    for start, end in zip(starts, [*starts[1:], None], strict=True):
        piece = text[new[start].start if start else 0 : new[end].start if end else None].strip()
        made.append((cuts[start], trim(piece) if end in unmarked else piece))
    return made


def _subdivided(own: Subfields, parts: list[str], known: Mapping[str, str]) -> Subfields:
    codes = {**known, **{trim(text): code for code, text in own}}
    gone = [(code, trim(text)) for code, text in own if trim(text) not in map(trim, parts)]
    made = []
    for part in parts:
        code = codes.get(trim(part)) or _subdivision_code(trim(part))
        made.append((code or (gone.pop(0)[0] if gone else "x"), part))
    return made


def _subdivision_code(text: str) -> str | None:
    """Where its words tell it."""
    if _PERIOD.match(text):
        return "y"
    if text.casefold().rstrip(".") in _FORMS:
        return "v"
    return "z" if text in _countries() else "x" if _TOPICS.match(text) else None


@cache
def _countries() -> frozenset[str]:
    from babel import Locale

    return frozenset({"Great Britain", *Locale("en").territories.values()})
