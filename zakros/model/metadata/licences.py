"""The licence of a work. `licences.toml` lists those that an author can choose."""

import re
import tomllib
from functools import cache
from pathlib import Path
from typing import NamedTuple

from zakros.model.record import Record
from zakros.model.text import Text, Value, labelled, plain

LICENCE = "licence"  # the field
_FIELDS = frozenset((LICENCE, "copyright"))
_CREATIVE_COMMONS = re.compile(r"https?://(?:www\.)?creativecommons\.org/licenses/([a-z-]+)/(\d\.\d)\S*")


class Licence(NamedTuple):
    url: str  # empty where a record gives only a name
    label: Value  # English first
    spdx: str = ""  # such as CC-BY-4.0


@cache
def licences() -> tuple[Licence, ...]:
    rows = tomllib.loads(Path(__file__).with_name("licences.toml").read_text("utf-8"))
    return tuple(
        Licence(row["url"], _with_short_name(labelled(row["names"]), row.get("short")), key * ("short" in row))
        for key, row in rows.items()
    )


def _with_short_name(label: Value, short: str | None) -> Value:
    return tuple(Text(f"{text.text} ({short})", text.lang) for text in label) if short else label


def _key(text: str) -> str:
    return re.sub(r"^https?://(www\.)?|/(legalcode|deed)[\w.-]*$|[\W_]", "", text.lower())


@cache
def _by_key() -> dict[str, Licence]:
    return {_key(name): one for one in licences() for name in (one.url, one.spdx) if name}


def known_licence(text: str) -> Licence | None:
    """From its address or a short name such as CC BY 4.0. Older Creative Commons licences are known by address."""
    if listed := _by_key().get(_key(text := text.strip())):
        return listed
    found = _CREATIVE_COMMONS.fullmatch(text)
    return Licence(text, plain(f"CC {found[1].upper()} {found[2]}")) if found else None


def licence_in(value: Value) -> Licence:
    """What a value of the `licence` field stands for."""
    text = value[0].text.strip()
    return known_licence(text) or Licence(text if re.fullmatch(r"https?://\S+", text) else "", value)


def licence_of(record: Record) -> Licence | None:
    """From its `licence`, or else from a rights statement that is a known licence's address or short name."""
    fields = record.some_fields(_FIELDS)
    if stated := next(filter(None, fields.get(LICENCE, ())), None):
        return licence_in(stated)
    return next(filter(None, (known_licence(value[0].text) for value in fields.get("copyright", ()) if value)), None)
