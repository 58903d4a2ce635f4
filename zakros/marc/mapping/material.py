"""A MARC 21 record's types, from its leader, 006 to 008, 33X and notes. `material.toml` has the signs."""

import re
import tomllib
from functools import lru_cache
from pathlib import Path

_TABLE = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
_SIGNS = {
    tag: [(label, re.compile(pattern, re.DOTALL).search) for label, pattern in signs.items()]
    for tags, signs in _TABLE["signs"].items()
    for tag in tags.split()
}
TELLING_TAGS = frozenset(_SIGNS) - {"008"}
KIND_IN_LEADER, MATERIAL_IN_008 = slice(6, 8), slice(18, 35)
_FIRST, _LAST = ("Thesis", "Report"), ("Microform",)


def signs_in(tag: str, content: str) -> tuple[str, ...]:
    """The labels that one field speaks for."""
    if tag == "245" and "\x1fh" not in content:  # as nearly all are, and no two are alike
        return ()
    return _signs_in(tag, content)


@lru_cache(maxsize=4096)
def _signs_in(tag: str, content: str) -> tuple[str, ...]:
    return tuple(label for label, shows in _SIGNS[tag] if shows(content))


@lru_cache(maxsize=4096)
def types(kind: bytes, material: str, signs: frozenset[str]) -> tuple[list[str], list[str]]:
    """The labels to show, the most telling first, and those that are only searched.

    `kind` is leader/06-07, `material` is 008/18-34, and `signs` are those of the other fields.
    """
    form, level = chr(kind[0]), chr(kind[1])
    by_leader = _TABLE["leader"].get(form) or _TABLE["text"].get(level, "Book")
    is_serial = level in "is"
    coded = _signs_in("008", ("s" if form == "a" and level in "bis" else form) + material)
    is_still = form == "g" and "Image" in coded
    found = [*[by_leader] * (not is_still), *coded, *["Serial"] * is_serial, *sorted(signs)]
    needless = {other for label in found for other in _TABLE["replaces"].get(label, ())}
    labels = [label for label in dict.fromkeys(found) if label not in needless]
    labels.sort(key=lambda label: (label in _LAST) - (label in _FIRST))
    return labels, [by_leader] * (by_leader not in labels)
