"""The values that one MARC field yields.

A load spends more time here than anywhere else in MARC. So the work that depends only on a field's subfield
codes is done once for each sequence of codes, and fields that recur, such as headings, are remembered.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache, partial
from operator import call, itemgetter
from typing import NamedTuple

from zakros.marc import values
from zakros.marc.mapping.rules import INDEX_ONLY, STANDARD_RULES, Rule, Rules
from zakros.marc.structure import SUBFIELD
from zakros.marc.values import trim
from zakros.model.text import Text, Value, plain

Entry = tuple[str, Value]  # a field's name, perhaps after INDEX_ONLY, and one value of it
Entries = tuple[Entry, ...]

# Sentences keep their full stop, addresses their last slash, and a SuDoc stem its colon.
_UNTRIMMED = frozenset(
    {
        "notes",
        "abstract",
        "contents",
        "copyright",
        "access",
        "thesis",
        "url",
        "related-url",
        "gov-doc",
        "other",
        "+other",
    }
)
NUMBERED = frozenset({"010", "020", "024", "035", "041", "046"})
_SUBDIVISIONS = "vxyzVXYZ"
_TITLE_MARKS = {"b": " :", "n": ".", "p": "."}
_MARK_AT_END = re.compile("[:;=.]$")
_REMEMBERED = 1024  # fields for each rule
split_subfields = re.compile("\x1f([^\x1f])").split
_new = tuple.__new__  # half the cost of Text(), and a load makes millions


class Step(NamedTuple):
    """How one value is made of a field's subfields."""

    name: str
    text_of: Callable[[list[str]], str]
    trimmed: bool
    may_have_article: bool


def _places(rule: Rule, codes: str) -> list[tuple[str, list[int]]]:
    """Each value's field, and the places of the subfields that make it."""
    single: list[tuple[str, list[int]]] = []
    joined: dict[str, list[int]] = {}
    for at, code in enumerate(codes):
        for name in rule.targets.get(code, rule.rest):
            if code in rule.each:
                single.append((name, [at]))
            else:
                joined.setdefault(name, []).append(at)
    return [*single, *joined.items()]


def _heading(places: list[tuple[int, bool]], texts: list[str]) -> str:
    heading = ""
    for at, is_subdivision in places:
        if heading:
            heading = trim(heading) + " -- " if is_subdivision else heading + " "
        heading += texts[at]
    return heading


def _title(places: list[tuple[int, str, bool]], texts: list[str]) -> str:
    """Each place has the mark that ISBD puts before it, and whether a medium in $h stands there."""
    title = ""
    for at, mark, follows_medium in places:
        if title and follows_medium and (own := _MARK_AT_END.search(texts[at - 1])):
            title = title.rstrip(" :;=/") + (" " + own[0] if own[0] != "." else "." * (title[-1] != "."))
        elif title and title[-1].isalnum() and texts[at][0] not in ":;=(":
            title += mark
        title += " " + texts[at] if title else texts[at]
    return title


def _joiner(rule: Rule, codes: str, places: list[int]) -> Callable[[list[str]], str]:
    chosen = itemgetter(*places)
    if len(places) == 1:
        return (lambda texts: values.with_both_brackets(chosen(texts))) if rule.style == "imprint" else chosen
    if rule.style == "title":
        return partial(_title, [(at, _TITLE_MARKS.get(codes[at], ""), codes[at - 1] == "h") for at in places])
    if rule.heading or rule.style == "steps":
        return partial(_heading, [(at, codes[at] in _SUBDIVISIONS or not rule.heading) for at in places])
    return " ".join if len(places) == len(codes) else lambda texts: " ".join(chosen(texts))


@lru_cache(maxsize=4096)
def steps_for(rule: Rule, codes: str) -> list[Step]:
    if rule.has_title:
        before, t, after = codes.partition("t")
        codes = before + "".join(code.upper() if code.isascii() else code for code in t + after)
    places = _places(rule, codes)
    shown = {(name, *at) for name, at in places}
    return [
        Step(
            name,
            _joiner(rule, codes, at),
            name not in _UNTRIMMED,
            bool(rule.nonfiling or rule.heading or rule.roles) and name not in ("responsibility", "+other"),
        )
        for name, at in places
        if not (name[0] == INDEX_ONLY and (name[1:], *at) in shown)
    ]


def _regular(content: str) -> str:
    """Without empty subfields, and with text that stands before any delimiter as $a."""
    head, *subfields = content.split(SUBFIELD)
    if len(head) > 2:
        subfields.insert(0, "a" + (head[2:] if subfields else head))
    return "".join(SUBFIELD + subfield for subfield in subfields if subfield[1:].strip())


def is_plain(content: str) -> bool:
    """Whether `readable` has nothing to do."""
    return content.isascii() and "\x1b" not in content and "&#x" not in content


def _entries(rule: Rule, content: str) -> Entries:
    readable = content if is_plain(content) else values.readable(content)
    parts = split_subfields(readable)
    texts = [*map(str.strip, parts[2::2])]
    if len(parts[0]) > 2 or "" in texts:
        parts = split_subfields(_regular(readable))
        texts = [*map(str.strip, parts[2::2])]
    entries: list[Entry] = []
    for name, text_of, trimmed, may_have_article in steps_for(rule, "".join(parts[1::2])):
        text = text_of(texts)
        if trimmed and not text[-1].isalnum() and not (text := trim(text)):
            continue
        skipped = 0
        if may_have_article and (rule.nonfiling or text.startswith(values.ARABIC_ARTICLE)):
            skipped = values.nonfiling(text, content[: rule.nonfiling][-1:], content)
        entries.append((name, (_new(Text, (text, None, skipped)),)))
    return tuple(entries)


def numbers_in(tag: str, name: str, text: str, content: str) -> list[tuple[str, str]]:
    """A value of a NUMBERED tag in its normal form, under the field that its own text shows."""
    if name == "language":
        return [(name, code) for code in values.language_codes(text)]
    if name == "isbn":
        return [(name, values.isbn(text))]
    if tag == "046" and name == "date":
        return [(name, "-".join(text.split()) + " B.C.")]
    if name.endswith("lccn"):
        return [(name, number)] if (number := values.lccn(text)) else []
    if tag == "035" and name == "identifier" and (oclc := values.oclc_number(text)):
        return [("oclc", oclc)]
    if tag == "024" and name == "identifier":
        source = content.partition(SUBFIELD + "2")[2][:3].lower()
        return [({"doi": "doi", "hdl": "handle"}.get(source, name), text)]
    return [(name, text)]


def _numbers(tag: str, rule: Rule, content: str) -> Entries:
    found = (numbers_in(tag, name, value[0].text, content) for name, value in _entries(rule, content))
    return tuple((name, plain(text)) for numbers in found for name, text in numbers)


@lru_cache(maxsize=512)
def _remembering(rule: Rule) -> Callable[[str], Entries]:
    return lru_cache(maxsize=_REMEMBERED)(partial(_entries, rule))


class _Readers(dict[str, Callable[[str], Entries]]):
    def __init__(self, rules: Rules) -> None:
        self._rules = rules

    def __missing__(self, tag: str) -> Callable[[str], Entries]:
        rule = self._rules.rule_for(tag)
        if rule.varies:
            self[tag] = lru_cache(_REMEMBERED)(lambda content: _entries(self._rules.variant(tag, content), content))
        elif tag in NUMBERED:
            self[tag] = partial(_numbers, tag, rule)
        else:
            self[tag] = _remembering(rule) if rule.rest or rule.shown else lambda content: ()
        return self[tag]


_readers = lru_cache(maxsize=256)(_Readers)


def entries_of(tag: str, content: str, rules: Rules = STANDARD_RULES) -> Entries:
    return _readers(rules)[tag](content)


def entries_of_each(tags: Iterable[str], contents: Iterable[str], rules: Rules) -> Iterator[Entries]:
    return map(call, map(_readers(rules).__getitem__, tags), contents)
