"""The encoding of a CDS/ISIS database, which none of its files states."""

import re

from zakros.charsets.encodings import codec_name, detect_encoding, is_mostly_utf8, mostly_doubled, undouble
from zakros.model.errors import ZakrosError
from zakros.model.read_events import ReadOptions

_MARKUP = re.compile(rb"\^[0-9A-Za-z]|[<>=]")
# In these, letters never happen to form valid UTF-8, so a field that does was typed in after a move to it.
_WESTERN = ("cp1252", "cp850", "cp437", "iso8859-1")


class Decoder:
    """Decodes field by field: a database that outlived its software often mixes UTF-8 with an older code page."""

    def __init__(self, samples: list[bytes], options: ReadOptions) -> None:
        self._languages = options.languages
        self._other: str | None = None
        self._doubled = False
        self.encoding, self.certain = "utf-8", True
        if options.encoding:
            if not (name := codec_name(options.encoding)):
                raise ZakrosError(f"unknown encoding {options.encoding}; try one such as cp850, cp437, cp1252 or utf-8")
            self.encoding = "utf-8" if name.startswith("utf-") else name  # a UTF-16 export arrives recoded
        elif legacy := [text for text in samples if not is_mostly_utf8(text)]:
            guess = detect_encoding(_MARKUP.sub(b" ", b"\n".join(legacy)), self._languages)
            if 2 * len(legacy) > len(samples):
                self.encoding, self.certain = guess
                self._other = "utf-8" if guess.encoding in _WESTERN else None
            else:
                self._other = guess.encoding
        else:
            self._doubled = mostly_doubled(samples)

    def field(self, raw: bytes) -> tuple[str, str]:
        """The text, and what was wrong with it, if anything."""
        if raw.isascii():
            return raw.decode(), ""
        encoding = self.encoding
        if self._other and is_mostly_utf8(raw) == (self._other == "utf-8"):
            encoding = self._other
        try:
            text = raw.decode(encoding)
        except UnicodeError:
            return raw.decode(encoding, "replace"), f"has bytes that are not {encoding}; they became \ufffd"
        fault = "" if encoding == self.encoding else f"is not {self.encoding} and was read as {encoding}"
        return undouble(text) if self._doubled else text, fault

    def table(self, raw: bytes) -> str:
        """The .fdt is edited as text, so it may not share the database's encoding."""
        guess = detect_encoding(raw, self._languages)
        return raw.decode(guess.encoding if guess.certain or self.encoding == "utf-8" else self.encoding, "replace")
