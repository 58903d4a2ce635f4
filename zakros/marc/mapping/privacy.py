"""Cuts the private fields and subfields out of a MARC record. A record that has none keeps its bytes."""

import re
import tomllib
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache
from pathlib import Path
from string import ascii_letters, digits
from typing import NamedTuple

from zakros.config.marc_rules import COPY_FIELDS, MarcRules, conditions
from zakros.config.settings.marc import PRIVATE
from zakros.marc import unimarc
from zakros.marc.holdings.copies import HOLDINGS_TAGS, STANDARD_LAYOUTS
from zakros.marc.mapping.rules import INDEX_ONLY, Rules
from zakros.marc.picking import FOREIGN, ByTag, picked
from zakros.marc.structure import with_contents

Cut = Callable[[bytes], bytes]  # from a field's content to what is public of it, which may be nothing

_CODES = frozenset(ascii_letters + digits)
_LINK = re.compile(rb"\x1f6[^\w\x1f]*(\w{3})(?:-0*(\d+))?")
_HAS_TEXT = re.compile(rb"\x1f[^68]")


class Secret(NamedTuple):
    """What is private of one tag."""

    codes: frozenset[str] = frozenset()
    all_but: frozenset[str] | None = None  # where only these subfields are public
    by_indicator: bool = False
    by_value: tuple[tuple[str, str], ...] = ()  # a subfield and a value that make the whole field private

    def parts(self) -> list[str]:
        """One word for each private thing, so that two settings can be compared."""
        codes = self.codes if self.all_but is None else self.codes | (_CODES - self.all_but)
        return [*sorted(codes), *["indicator"] * self.by_indicator, *map("=".join, self.by_value)]


_NOTHING = Secret()


@cache
def _standard(flavour: str) -> dict[str, Secret]:
    table = tomllib.loads(Path(__file__).with_name("private.toml").read_text("utf-8"))[flavour]
    found = {
        tag: Secret(frozenset(codes + codes.upper()))
        for tags, codes in table["subfields"].items()
        for tag in tags.split()
    }
    for tag in table.get("indicator", ()):
        found[tag] = found.get(tag, _NOTHING)._replace(by_indicator=True)
    return found | dict.fromkeys(table.get("whole", ()), Secret(all_but=frozenset()))


def _overlaid(secret: Secret, names: Mapping[str, str]) -> Secret:
    """With what [tags] says of the tag."""
    private = {code for code, name in names.items() if name == PRIVATE}
    public = frozenset(names.keys() - private - {""})
    all_but = frozenset() if "" in private and secret.all_but is None else secret.all_but
    return secret._replace(
        codes=(secret.codes - public) | (private - {""}), all_but=None if all_but is None else all_but | public
    )


class Privacy:
    def __init__(self, given: MarcRules, rules: Rules, from_unimarc: bool = False) -> None:
        """In records `from_unimarc`, a private tag of [tags] also hides the MARC 21 tag that it became."""
        self._given = given
        self._rules = rules
        self._converted = _converted(given) if from_unimarc else {}
        self._cuts: ByTag[Cut | None] = ByTag(self._cut_for)
        self._foreign_cuts = ByTag(
            lambda tag: _cut(_overlaid(_standard("unimarc").get(tag, _NOTHING), given.of_tag(tag)))
        )

    def public(self, marc: bytes) -> bytes:
        cuts, changed = self._cuts, {}
        fields = picked(marc, cuts)
        for number, tag, content in fields:
            if (cut := cuts[tag]) and (kept := cut(content)) != content:
                changed[number] = kept
        if not changed:
            return marc
        if any(tag == b"880" for _, tag, _ in fields):
            changed |= dict.fromkeys(_twins(fields, [number for number, kept in changed.items() if not kept]), b"")
        return with_contents(marc, changed)

    def secrets(self) -> Iterator[str]:
        """A word for each private thing."""
        given = self._given
        named = {one.tag for one in (*given.tags, *conditions(given.copies.suppress))}
        for tag in {*_standard("marc21"), *HOLDINGS_TAGS, *self._converted, *named, given.copies.tag or "852"}:
            yield from (f"{tag}${part}" for part in self.secret_of(tag).parts())
        if any("X" in tag[1:] for tag in named):  # a tag is private again once its own line is gone
            yield f"all but {sorted(str(one) for one, name in given.tags.items() if name != PRIVATE)}"

    def secret_of(self, tag: str) -> Secret:
        given, copies = self._given, self._given.copies
        secret = _standard("marc21").get(tag, _NOTHING)
        if tag == copies.tag:
            public = frozenset(copies.public_codes)
            secret = Secret(secret.codes - public, public, secret.by_indicator)
        secret = _overlaid(_overlaid(secret, given.of_tag(tag)), self._converted.get(tag, {}))
        by_value = [
            (one.code, value)
            for one, values in conditions(copies.suppress).items()
            for value in sorted(values)
            if one.tag == tag
        ]
        return secret._replace(codes=secret.codes | self._hidden_codes(tag), by_value=tuple(by_value))

    def _hidden_codes(self, tag: str) -> set[str]:
        """The subfields that must not reach a copy, because they feed a hidden field."""
        given = self._given
        if not given.hidden or (tag not in HOLDINGS_TAGS and tag != given.copies.tag):
            return set()
        layout = given.copies if tag == given.copies.tag else STANDARD_LAYOUTS.get(tag)
        codes = {code for name in given.hidden & COPY_FIELDS.keys() for code in getattr(layout, COPY_FIELDS[name], "")}
        # Holdings were once shown as `other`. They stay hidden with it until the owner sets a system or [copies].
        hidden = given.hidden - {"other"} if given.system or given.copies.tag or tag == "852" else given.hidden
        for code, names in self._rules.rule_for(tag).targets.items():
            if any(name.lstrip(INDEX_ONLY) in hidden for name in names):
                codes.add(code)
        return codes

    def _cut_for(self, tag: str) -> Cut | None:
        own = _cut(self.secret_of(tag))
        held = {"880": self._cut_twin, "886": self._cut_foreign}.get(tag)
        return (lambda content: own(held(content))) if own and held else own or held

    def _cut_twin(self, content: bytes) -> bytes:
        link = _LINK.search(content)
        if not link or link[1] == b"880" or not (cut := self._cuts[link[1]]):
            return content
        kept = cut(content)
        return kept[:2] + link[0] + kept[2:] if kept and link[0] not in kept else kept

    def _cut_foreign(self, content: bytes) -> bytes:
        if not (found := FOREIGN.fullmatch(content)):
            return content
        head, source, tag, field = found.groups()
        is_unimarc = source.strip().lower().endswith(b"unimarc") and tag != b"886"
        cut = self._foreign_cuts[tag] if is_unimarc else self._cuts[tag]
        if not cut or (kept := cut(field)) == field:
            return content
        return kept and head + kept


def _twins(fields: list[tuple[int, bytes, bytes]], gone: Iterable[int]) -> list[int]:
    """The 880 fields that are linked to those `gone`. Their own indicators may not say that they are private."""
    links = {number: (tag, link) for number, tag, content in fields if (link := _LINK.search(content))}
    wanted = {(links[number][0], links[number][1][2]) for number in gone if number in links}
    return [number for number, (tag, link) in links.items() if tag == b"880" and link.groups() in wanted]


def _converted(given: MarcRules) -> dict[str, dict[str, str]]:
    found: dict[str, dict[str, str]] = {}
    for one, name in given.tags.items():
        row = unimarc.row_for(one.tag) if name == PRIVATE else None
        if row and (not one.code or one.code in row["subfields"]):
            tag, code = row["to"][:3], row["subfields"][one.code][0] if one.code else ""
            # A second main entry becomes an added one, and a second title another title.
            for each in {tag, "7" + tag[1:] if tag[0] == "1" else "246" if tag == "245" else tag}:
                found.setdefault(each, {})[code] = PRIVATE
    return found


def _cut(secret: Secret) -> Cut | None:
    if secret == _NOTHING:
        return None
    if secret.all_but is None:
        codes = f"[{''.join(sorted(secret.codes))}]" if secret.codes else "(?!)"
    elif public := "".join(sorted(secret.all_but - secret.codes)):
        codes = f"(?![{public}])"
    else:
        return lambda content: b""
    without = re.compile(rf"\x1f{codes}[^\x1f]*".encode()).sub
    marks = ["^0"] * secret.by_indicator
    for code, text in secret.by_value:
        marks.append(rf"\x1f{code} *" + (r"[^\s\x1f]" if text == "*" else re.escape(text) + r" *(?:\x1f|$)"))
    is_private = re.compile("|".join(marks).encode(), re.I).search if marks else None
    # Text that stands before the first subfield is read as $a.
    loose_is_private = secret.all_but is not None or "a" in secret.codes

    def cut(content: bytes) -> bytes:
        if is_private and is_private(content):
            return b""
        kept = without(b"", content)
        if loose_is_private and kept[2:3] != b"\x1f":
            head, delimiter, subfields = kept.partition(b"\x1f")
            kept = (head if len(head) < 2 else head[:2] if head.isascii() else b"  ") + delimiter + subfields
        return kept if kept == content or _HAS_TEXT.search(kept) else b""

    return cut
