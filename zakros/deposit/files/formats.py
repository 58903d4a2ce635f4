"""The formats in which a record may have files."""

import difflib
import re
from collections.abc import Mapping
from dataclasses import replace

from zakros.config.configuration import Config
from zakros.config.object_types import ObjectType
from zakros.config.settings.object_type import (
    ARCHIVE_FORMATS,
    CHILDREN_FORMAT,
    HTML_FORMAT,
    OTHER_FORMAT,
    PAGES_FORMAT,
    FileSettings,
)
from zakros.deposit.files.media_types import claimed_by_name, is_among
from zakros.model.errors import suggestion
from zakros.model.refusal import N_, Refusal

ANY = ("*/*",)
_OTHER = FileSettings(ANY, conversions=("web", "thumbnail"))


class Formats:
    """Those of an object type. A record with no type takes any file."""

    def __init__(self, config: Config, object_type: ObjectType | None) -> None:
        self.takes_anything = object_type is None
        self.by_name = dict(object_type.settings.files) if object_type else _usual_formats(config.types)
        if object_type is None or object_type.settings.other_formats:
            self.by_name[OTHER_FORMAT] = _OTHER

    def named(self, name: str) -> FileSettings:
        if name in self.by_name:
            return self.by_name[name]
        # A slip such as "page" must not store the archive as it is.
        slip = difflib.get_close_matches(name, (*ARCHIVE_FORMATS, CHILDREN_FORMAT), cutoff=0.75)
        if self.takes_anything and re.fullmatch(r"[a-z0-9][a-z0-9_-]{0,30}", name) and not slip:
            return _OTHER
        message = N_("The format %(name)s is not taken here; %(hint)s")
        raise Refusal(message, name=name, hint=suggestion(name, self.by_name))

    def fitting(self, media_type: str, file_name: str) -> str:
        """The format for a file that came with none."""
        single = {name: one for name, one in self.by_name.items() if name not in (*ARCHIVE_FORMATS, OTHER_FORMAT)}
        # A false report.pdf is checked as a PDF, and does not slip in among the other formats.
        for kind in (media_type,) if self.takes_anything else (media_type, claimed_by_name(file_name)):
            if found := next((name for name, one in single.items() if is_among(kind, one.media_types)), None):
                return found
        if OTHER_FORMAT in self.by_name:
            return OTHER_FORMAT
        raise wrong_content(file_name, media_type, tuple(self.by_name))


def wrong_content(file_name: str, media_type: str, wanted: tuple[str, ...]) -> Refusal:
    message = N_("The content of %(name)s is %(found)s, but this takes only: %(wanted)s")
    return Refusal(message, name=file_name, found=media_type, wanted=", ".join(wanted) or "–")


def _usual_formats(types: Mapping[str, ObjectType]) -> dict[str, FileSettings]:
    known = {name: one for object_type in types.values() for name, one in object_type.settings.files.items()}
    usual: dict[str, FileSettings] = {name: known[name] for name in ("pdf", "image", "audio", "video") if name in known}
    usual[PAGES_FORMAT] = replace(_OTHER, label=known.get(PAGES_FORMAT, _OTHER).label)
    usual[HTML_FORMAT] = known.get(HTML_FORMAT, FileSettings())
    return usual
