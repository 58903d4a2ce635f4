"""The gettext catalogues, read from their .po files: ours, then the library's own on top."""

import io
import logging
import re
from functools import lru_cache
from pathlib import Path

from babel.messages.catalog import Message
from babel.messages.mofile import write_mo
from babel.messages.pofile import PoFileError, read_po
from babel.support import Translations

from zakros import gateway_templates
from zakros.store.stamps import Stamp, stamp_of

log = logging.getLogger(__name__)

BUILT_IN = Path(gateway_templates.__file__).parent
INTERFACE_LANGUAGES = ("en", "el", "fr", "de", "es", "ar")
SOURCE_LANGUAGE = "en"
_PLACEHOLDER = re.compile(r"%(?:\(\w+\))?.?")

_Versions = tuple[tuple[Path, Stamp], ...]  # files, each with the time of its last change


def template_folders(root: Path) -> tuple[Path, Path]:
    """A file in the first stands in for the one of that name in the second."""
    return root / "templates", BUILT_IN


def catalogue(root: Path, language: str) -> tuple[str, Translations]:
    """The messages for a reader, and the language that they are in: English where no catalogue fits."""
    for candidate in (language, language.partition("-")[0]):
        if files := _files(root, candidate):
            return candidate, _merged(files)
    return SOURCE_LANGUAGE, _merged(_files(root, SOURCE_LANGUAGE))


def _files(root: Path, language: str) -> _Versions:
    """The library's own are looked at each time, so that a change shows without a restart."""
    own = template_folders(root)[0] / "locales" / language
    return _built_in_files(language) + (_files_in(own) if own.is_dir() else ())


@lru_cache(maxsize=64)
def _built_in_files(language: str) -> _Versions:
    return _files_in(BUILT_IN / "locales" / language)


def _files_in(folder: Path) -> _Versions:
    # A file has no stamp while an editor is replacing it.
    return tuple((file, stamp) for file in sorted(folder.glob("[!.]*.po")) if (stamp := stamp_of(file)))


@lru_cache(maxsize=64)
def _merged(files: _Versions) -> Translations:
    """The first file that can be read gives the plural rule."""
    read = []
    for file, _ in files:
        try:
            read.append(_read(file))
        except (OSError, ValueError, LookupError, SyntaxError, PoFileError) as error:
            log.warning("%s is left out: %s", file, error)
    for later in read[1:]:
        read[0].merge(later)
    return read[0] if read else Translations()


def _read(file: Path) -> Translations:
    messages = read_po(io.StringIO(file.read_text("utf-8-sig")), abort_invalid=True)
    messages.charset = "utf-8"
    for message in [message for message in messages if message.id]:
        if not _is_usable(message, file):
            messages.delete(message.id if isinstance(message.id, str) else message.id[0], message.context)
    compiled = io.BytesIO()
    write_mo(compiled, messages)
    compiled.seek(0)
    return Translations(compiled)


def _is_usable(message: Message, file: Path) -> bool:
    """An untranslated entry would hide another file's translation, and a wrong placeholder would break the page."""
    if not any(message.string or ""):
        return False
    if unknown := _placeholders(message.string) - _placeholders(message.id) - {"%%"}:
        log.warning("%s, line %s is left out: the message has no %s", file, message.lineno, min(unknown))
    return not unknown


def _placeholders(forms: str | list[str] | tuple[str, ...] | None) -> set[str]:
    return set(_PLACEHOLDER.findall(forms if isinstance(forms, str) else "\n".join(forms or ())))
