"""Text in whatever encoding it was saved."""

import codecs
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import BinaryIO, NamedTuple

from zakros.model.errors import ZakrosError
from zakros.model.read_events import Event, Notice, Opened, ReadOptions
from zakros.model.text import Value

LONGEST_RECORD = 16 << 20  # characters
_SAMPLE = 2 << 20
_CLEAR_LEAD = 4.0
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_EAST_ASIAN = ["gb18030", "big5", "cp932", "euc_jp", "cp949"]
_UNDECODED = re.compile("[\udc80-\udcff]")
# Beside an ASCII letter, and not the start of a Latin letter's UTF-8 that lost its end.
_PASTED_LETTER = re.compile("(?<=[A-Za-z])[\udce0-\udcff](?![\udc80-\udcff])|[\udcc6-\udcff](?=[a-z])")
_DECODED = re.compile("[^\x00-\x7f\udc80-\udcff]")
_LINE = re.compile(r"[^\r\n]+")
# Windows-1252 back to the bytes, which Latin-1 then writes.
_AS_LATIN_1 = {ord(sign): byte for byte in range(0x80, 0xA0) if (sign := bytes([byte]).decode("cp1252", "ignore"))}
_DOUBLED_START = re.compile("[\xc2-\xf4][^\x00-\x7f]")
_BEYOND_WESTERN = re.compile(f"[^\\x00-\\xff{''.join(map(chr, _AS_LATIN_1))}]")


class Guess(NamedTuple):
    encoding: str
    certain: bool


def wide_encoding(sample: bytes) -> str | None:
    """UTF-16 or UTF-32, by a byte-order mark or by where the zero bytes fall."""
    if marked := next((encoding for mark, encoding in _MARKS.items() if sample.startswith(mark)), None):
        return marked
    start = sample[:4096]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > max(len(start) // 16, 8 * min(even, odd)):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def head_text(head: bytes) -> str:
    """A file's start, good enough to tell its format by, with `\\n` for line ends."""
    text = head.decode(wide_encoding(head) or "utf-8", "replace")
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "").removeprefix("ï»¿")


def detect_encoding(sample: bytes, languages: Sequence[str] = (), declared: str | None = None) -> Guess:
    """`declared` is what the file says of itself. It stands unless the bytes speak clearly against it."""
    if wide := wide_encoding(sample):
        return Guess(wide, True)
    text = codecs.getincrementaldecoder("utf-8")("surrogateescape").decode(sample, final=len(sample) < 4096)
    if not _UNDECODED.search(text):
        return Guess("utf-8", True)
    foreign = [line for line in _LINE.findall(text) if not line.isascii()]
    sound = sum(not _UNDECODED.search(line) for line in foreign)
    if sound * 4 >= len(foreign) or _is_mostly_decoded(text):
        return Guess("utf-8", True)
    return _legacy_encoding(sample, languages, declared)


def is_mostly_utf8(raw: bytes) -> bool:
    """Not wholly: a limit on a field's length may cut it inside a character."""
    return _is_mostly_decoded(codecs.getincrementaldecoder("utf-8")("surrogateescape").decode(raw))


def _is_mostly_decoded(text: str) -> bool:
    return len(_DECODED.findall(text)) > 2 * len(_UNDECODED.findall(text))


def _legacy_encoding(sample: bytes, languages: Sequence[str], declared: str | None) -> Guess:
    from zakros.charsets.code_pages import rank_code_pages

    best, *others = fits = rank_code_pages(sample, languages)
    if declared:
        own = next((fit for fit in fits if codecs.lookup(fit.encoding).name == declared), None)
        if own.score > best.score - 4 * _CLEAR_LEAD if own else "\ufffd" not in sample.decode(declared, "replace")[:-1]:
            return Guess(declared, True)
    if best.per_byte < -4.6 and (eastern := _east_asian(sample)):
        return Guess(eastern, False)
    lead = min((best.score - fit.score for fit in others if fit.text != best.text), default=_CLEAR_LEAD)
    enough = sum(not sign.isascii() for sign in best.text) > 2
    return Guess(codecs.lookup(best.encoding).name, enough and lead >= _CLEAR_LEAD and best.per_byte > -6)


def _east_asian(sample: bytes) -> str | None:
    runs = re.findall(rb"(?:[\x81-\xfe][\x40-\xfe]){2,}", sample[:200_000])
    if sum(map(len, runs)) < max(12, 0.8 * len(re.findall(rb"[\x80-\xff]", sample[:200_000]))):
        return None
    import charset_normalizer

    found = charset_normalizer.from_bytes(b" ".join(runs), cp_isolation=_EAST_ASIAN).best()
    return found.encoding if found else None


def undouble(text: str) -> str:
    """`é` for `Ã©`: UTF-8 that was read as Windows-1252 or Latin-1 and saved again. Other text stays."""
    if not _DOUBLED_START.search(text) or _BEYOND_WESTERN.search(text):  # much quicker than translating
        return text
    try:
        return text.translate(_AS_LATIN_1).encode("latin-1").decode()
    except UnicodeError:
        return text


def mostly_doubled(samples: Sequence[bytes]) -> bool:
    """Whether this UTF-8 was encoded twice. A sound catalogue has the odd garbled text too, so it takes most."""
    texts = (sample.decode(errors="replace") for sample in samples)
    return 2 * sum(undouble(text) != text for text in texts) > len(samples)


def unsure_of(encoding: str) -> Notice:
    return Notice("", f"cannot tell the encoding for sure and took {encoding}; name it with --encoding")


def codec_name(written: str) -> str | None:
    """Python's name for an encoding, or None if it knows no such encoding of text."""
    try:
        name = codecs.lookup(re.sub(r"(?i)^(?:windows|dos|ibm)-?(?=\d)", "cp", written.strip())).name
        b"a".decode(name, "ignore")
    except (LookupError, ValueError):
        return None
    return name.removesuffix("-sig")


class TextFile(io.TextIOWrapper):
    """Gives text with its own line ends, and undecodable bytes as surrogates, so that `original` is exact.

    Cut it into records, then pass each through `mend`.
    """

    def __init__(self, stream: BinaryIO, options: ReadOptions, declared: str | None = None) -> None:
        stream.seek(0)
        sample = stream.read(_SAMPLE)
        guess = _chosen_encoding(sample, options, declared)
        mark = "\ufeff".encode(guess.encoding) if guess.encoding.startswith("utf-") else codecs.BOM_UTF8
        stream.seek(len(mark) if sample.startswith(mark) else 0)
        errors = "replace" if guess.encoding.startswith(("utf-16", "utf-32")) else "surrogateescape"
        super().__init__(stream, guess.encoding, errors, newline="")
        self._options = options
        self._certain = guess.certain
        self._doubled = False
        self._fallback: Guess | None = None
        self._stray = b""  # lines of a UTF-8 file that are in another encoding
        if guess.encoding.startswith("utf-") and not sample.isascii():
            foreign = [line for line in _LINE.findall(sample.decode(guess.encoding, errors)) if not line.isascii()]
            tried = foreign[:500]
            self._doubled = not options.encoding and 4 * sum(undouble(line) != line for line in tried) > len(tried)
            self._stray = self.original("\n".join(filter(_UNDECODED.search, foreign)))

    def close(self) -> None:
        """The stream stays open: it is the caller's."""

    def opening(self, name: str, format: str, labels: Mapping[str, Value] | None = None) -> Iterator[Event]:
        yield Opened(name, format, self.encoding + (", encoded twice" if self._doubled else ""), labels or {})
        if not self._certain:
            yield unsure_of(self.encoding)

    def lines(self) -> Iterator[str]:
        """As iteration does, but in bounded memory."""
        while line := self.readline(LONGEST_RECORD):
            if len(line) == LONGEST_RECORD:
                raise ZakrosError(f"a line is longer than {LONGEST_RECORD >> 20} MB")
            yield line

    def original(self, text: str) -> bytes:
        return text.encode(self.encoding, self.errors or "strict")

    def mend(self, text: str, position: str) -> tuple[str, list[Notice]]:
        """The text as it was meant, and what the user should hear of it."""
        if text.isascii():
            return text, []
        messages: dict[str, None] = {}
        written = text
        if self._doubled:
            text = _LINE.sub(lambda line: undouble(line[0]), text)
        if _UNDECODED.search(text):
            text = _LINE.sub(lambda line: self._decode_again(line[0], messages), text)
        if text != written:
            self._options.mended.add(position)
        return text.replace("\ufeff", ""), [Notice(position, message) for message in messages]

    def _decode_again(self, line: str, messages: dict[str, None]) -> str:
        if not _UNDECODED.search(line):
            return line
        guessed_utf8 = self.encoding == "utf-8" and not self._options.encoding
        if guessed_utf8 and _is_mostly_decoded(line) and _PASTED_LETTER.search(line):
            messages["a letter that is not UTF-8 was read as cp1252"] = None
            line = _PASTED_LETTER.sub(lambda letter: self.original(letter[0]).decode("cp1252"), line)
            if not _UNDECODED.search(line):
                return line
        if not guessed_utf8 or _is_mostly_decoded(line):
            messages[f"bytes that are not {self.encoding} became \ufffd; if many do, try --encoding"] = None
            return _UNDECODED.sub("\ufffd", line)
        if not self._fallback or (not self._fallback.certain and len(self._stray) < 4096):
            self._stray += b"\n" + self.original(line)
            self._fallback = _legacy_encoding(self._stray, self._options.languages, None)
        encoding = self._fallback.encoding
        messages[f"some text is not UTF-8 and was read as {encoding}; --encoding names one for the whole file"] = None
        return self.original(line).decode(encoding, "replace")


def _chosen_encoding(sample: bytes, options: ReadOptions, declared: str | None) -> Guess:
    if options.encoding:
        if not (name := codec_name(options.encoding)):
            raise ZakrosError(f"unknown encoding {options.encoding}; try one such as utf-8, cp1252, cp850 or koi8-r")
        return Guess(wide_encoding(sample) or f"{name}-le" if name in ("utf-16", "utf-32") else name, True)
    name = codec_name(declared or "utf-8") or "utf-8"
    name = {"iso8859-1": "cp1252", "ascii": "utf-8"}.get(name, name)
    return detect_encoding(sample, options.languages, None if name.startswith("utf") else name)
