"""Records as labelled lines of text: SUTRS in Z39.50."""

import re

from zakros.formats.field_writing import shown_fields
from zakros.model.presentation import Presentation
from zakros.model.record import Record
from zakros.model.text import pick

_BRIEF = frozenset(("title", "author", "corp-author", "conference", "date", "publisher"))
_CONTROLS = re.compile("[\x00-\x08\x0e-\x1f\x7f-\x9f]")  # a terminal would obey them


def write(record: Record, presentation: Presentation, *, brief: bool = False) -> str:
    """One line a value, with ` = ` between its translations as in a catalogue's parallel titles."""
    lines = [
        _line(pick(info.label, presentation.language, presentation.languages).text, " = ".join(t.text for t in value))
        for info, values in shown_fields(record, presentation)
        if not brief or info.name in _BRIEF
        for value in values
    ]
    lines.append(_line(_id_label(presentation), record.id))
    if not brief and (page := presentation.page_url(record)):
        lines.append(_line("URL", page))
    return "".join(lines)


def _id_label(presentation: Presentation) -> str:
    return pick(presentation.field_info("id").label, presentation.language, presentation.languages).text


def _line(label: str, text: str) -> str:
    # Indented, a value's later lines cannot pass for fields.
    return _CONTROLS.sub("", "\n    ".join(f"{label}: {text}".splitlines())) + "\n"
