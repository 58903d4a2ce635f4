"""Records as RFC 1807 text, with `#` between translations."""

import re
import textwrap
from collections.abc import Iterator, Sequence
from contextlib import suppress

from zakros.formats.field_building import OWN_PREFIX, tidy, without_implied_language
from zakros.formats.field_writing import shown_fields
from zakros.formats.rfc1807.reader import NO_FIELDS, UNKNOWN_ENTRY
from zakros.model.fields import FieldInfo
from zakros.model.presentation import Presentation
from zakros.model.record import Record
from zakros.model.text import TooManyTranslations, Value, split_translations

_WIDTH = 79
_INDENT = "    "
_GLUE = "\0"  # a blank at which no line may end
_BEFORE_TAG = re.compile(r"\s+(?=[\w-]+ ?::)")


def write(record: Record, presentation: Presentation) -> str:
    entered = record.fields.get("entry") if not presentation.field_info("entry").hidden else None
    entries = [("BIB-VERSION", "CS-TR-v2.1"), ("ENTRY", entered[0][0].text if entered else UNKNOWN_ENTRY)]
    for info, values in shown_fields(record, presentation):
        if info.name != "entry":
            for value in values:
                written = without_implied_language(info.name, value, record.fields)
                entries += _entries(info, written, presentation.languages)
    version, *rest = (_wrapped(tag, text) for tag, text in entries)
    return f"{version}ID:: {record.id}\n{''.join(rest)}END:: {record.id}\n\n"


def _entries(info: FieldInfo, value: Value, languages: Sequence[str]) -> Iterator[tuple[str, str]]:
    tag = re.sub(r"[^\w-]", "_", info.name)
    tag = tag.upper() if tag.isascii() else tag  # other capitals do not always give the same small letters back
    if info.name in NO_FIELDS or not tag[0].isalpha():
        tag = OWN_PREFIX.upper() + tag
    by_language = {text.lang: text.text for text in value}
    if not info.translatable:
        yield from ((tag, text.text.replace("\\#", "\\\\#")) for text in value)
    elif len(languages) > 1 and len(by_language) == len(value) and by_language.keys() <= set(languages):
        last = max(index for index, lang in enumerate(languages) if lang in by_language)
        yield tag, _joined([by_language.get(lang, "") for lang in languages[: max(last + 1, 2)]], languages)
    else:
        untagged = [text.text for text in value if not text.lang] or [""]
        yield from ((tag, _joined([text], languages)) for text in untagged)
        for text in value:
            if text.lang:
                yield f"{tag}_{text.lang.partition('-')[0].upper()}", text.text.replace("\\#", "\\\\#")


def _joined(parts: list[str], languages: Sequence[str]) -> str:
    """The plainest spelling that reads back right."""
    plainest = "#".join(parts)
    with suppress(TooManyTranslations):
        if [text.text for text in split_translations(plainest, languages)] == list(filter(None, parts)) and (
            len(parts) == 1 or plainest.count("#") == len(parts) - 1
        ):
            return plainest
    return " # ".join(part.replace("#", "\\#") for part in parts)


def _wrapped(tag: str, text: str) -> str:
    """No later line may start with what reads as a tag."""
    first, *others = _BEFORE_TAG.sub(_GLUE, tidy(text)).split("\n\n")
    paragraphs = [f"{tag}::{_GLUE}{first}" if first else f"{tag}::", *(_INDENT + other for other in others)]
    filled = (
        textwrap.fill(one, _WIDTH, subsequent_indent=_INDENT, break_long_words=False, break_on_hyphens=False)
        if len(one) > _WIDTH
        else one
        for one in paragraphs
    )
    return "\n\n".join(filled).replace(_GLUE, " ") + "\n"
