"""A few fields of a record, found through its directory without parsing the rest."""

import re
from collections.abc import Callable, Iterator, Mapping
from itertools import compress, count
from typing import TypeVar

from zakros.config.marc_rules import Conditions
from zakros.config.settings.marc import Selector
from zakros.marc.structure import ENTRY_SIZE, FIELD_END, LEADER_SIZE, OVERSIZE, SUBFIELD, raw_tags

T = TypeVar("T")
FOREIGN = re.compile(rb"(..\x1f2([^\x1f]*)\x1fa(\w{3})\x1fb)(.*)", re.S)  # 886: its head, format, tag and content


class ByTag(dict[bytes, T]):
    """Remembers what a function gives for each tag, so that a whole directory is looked up in one `map`."""

    def __init__(self, make: Callable[[str], T]) -> None:
        self._make = make

    def __missing__(self, tag: bytes) -> T:
        self[tag] = self._make(tag.decode("latin-1"))
        return self[tag]


def picked(marc: bytes, wanted: Mapping[bytes, object]) -> list[tuple[int, bytes, bytes]]:
    """The number, tag and content of each field whose tag is `wanted`."""
    tags = raw_tags(marc)
    numbers = [*compress(count(), map(wanted.__getitem__, tags))]
    if not numbers:
        return []
    base = LEADER_SIZE + ENTRY_SIZE * len(tags) + 1
    if marc.startswith(OVERSIZE):
        contents = marc[base:].split(FIELD_END)
        return [(number, tags[number], contents[number]) for number in numbers]
    found = []
    for number in numbers:
        entry = LEADER_SIZE + ENTRY_SIZE * number
        start = base + int(marc[entry + 7 : entry + 12])
        found.append((number, tags[number], marc[start : marc.index(FIELD_END, start)]))
    return found


def contents_of(marc: bytes, tag: str) -> Iterator[str]:
    """The fields with this tag, and those that a conversion from UNIMARC has kept for it in 886."""
    for _, found, content in picked(marc, _with_foreign[tag.encode()]):
        if found != b"886" or tag == "886":
            yield content.decode()
        elif (kept := FOREIGN.fullmatch(content)) and (kept[2], kept[3].decode()) == (b"unimarc", tag):
            yield kept[4].decode()


_with_foreign = ByTag(lambda tag: ByTag({tag, "886"}.__contains__))


def values_at(marc: bytes, one: Selector) -> list[str]:
    """Those of a control field or a subfield, without blanks around them."""
    texts = list(contents_of(marc, one.tag))
    if one.code:
        texts = [part[1:] for text in texts for part in text.split(SUBFIELD)[1:] if part[:1] == one.code]
    return [bare for text in texts if (bare := text.strip())]


def meets(marc: bytes, conditions: Conditions) -> bool:
    """Whether the record has one of these values; "*" stands for any."""
    return any(
        "*" in values or value.lower() in values for one, values in conditions.items() for value in values_at(marc, one)
    )
