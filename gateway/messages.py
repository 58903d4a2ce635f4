"""The gettext catalogues, read from their .po files: ours, then the library's own on top."""

import io
from functools import lru_cache
from pathlib import Path

from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po
from babel.support import Translations

import gateway_templates

BUILT_IN = Path(gateway_templates.__file__).parent
INTERFACE_LANGUAGES = ("en", "el", "fr", "de", "es", "ar")
SOURCE_LANGUAGE = "en"


def N_(message: str) -> str:
    """Marks a message for the catalogues where it stands in a table; `Page.gettext` translates it later."""
    return message


def template_folders(root: Path) -> tuple[Path, Path]:
    """A file in the first stands in for the one of that name in the second."""
    return root / "templates", BUILT_IN


@lru_cache(maxsize=64)
def catalogue(root: Path, language: str) -> tuple[str, Translations]:
    """The messages for a reader, and the language that they are in: English where no catalogue fits."""
    for candidate in (language, language.partition("-")[0], SOURCE_LANGUAGE):
        folders = (folder / "locales" / candidate for folder in reversed(template_folders(root)))
        if files := [file for folder in folders for file in sorted(folder.glob("[!.]*.po"))]:
            merged = _read(files[0])
            for file in files[1:]:
                merged.merge(_read(file))
            return candidate, merged
    return SOURCE_LANGUAGE, Translations()


def _read(file: Path) -> Translations:
    with file.open("rb") as stream:
        messages = read_po(stream)
    # An untranslated entry must not hide another file's translation.
    for untranslated in [message for message in messages if message.id and not any(message.string or "")]:
        messages.delete(untranslated.id, untranslated.context)
    compiled = io.BytesIO()
    write_mo(compiled, messages)
    compiled.seek(0)
    return Translations(compiled)
