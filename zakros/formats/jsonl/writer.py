"""Records as JSON Lines, without loss."""

import json

from zakros.formats.field_writing import shown_fields
from zakros.model.presentation import Presentation
from zakros.model.record import Record
from zakros.model.text import Value


def write(record: Record, presentation: Presentation) -> str:
    fields = {info.name: list(map(_value, values)) for info, values in shown_fields(record, presentation)}
    marc = {"marc": record.marc.decode()} if record.marc else {}
    line = json.dumps({"id": record.id, "fields": fields, **marc}, ensure_ascii=False)
    return line.translate({0x85: "\\u0085", 0x2028: "\\u2028", 0x2029: "\\u2029"}) + "\n"  # line ends to some tools


def _value(value: Value) -> object:
    """The simplest of three forms that holds it: a text, texts by language, or a list of texts in full."""
    if not any(text.nonfiling for text in value):
        if len(value) == 1 and not value[0].lang:
            return value[0].text
        by_language = {text.lang: text.text for text in value if text.lang}
        if len(by_language) == len(value):
            return by_language
    full = ({"text": text.text, "language": text.lang, "nonfiling": text.nonfiling} for text in value)
    return [{key: part for key, part in text.items() if part} for text in full]
