"""BER, as far as Z39.50 needs it. Nothing here recurses, so deep nesting costs no stack.

A value read is bytes, or a list of (tag, value) if it is constructed. A context tag is its number, and a universal
tag the negative of its number.
"""

from functools import cache, lru_cache
from typing import Any

Value = Any  # bytes | list[tuple[int, Value]]; the readers of PDUs turn a wrong shape into `Malformed`

BOOLEAN, INTEGER, OCTETS, NULL, OID, EXTERNAL, SEQUENCE = -1, -2, -4, -5, -6, -8, -16
VISIBLE_STRING, GENERAL_STRING = -26, -27
# What picking apart a value of the wrong shape raises.
WRONG_SHAPE = (KeyError, IndexError, TypeError, ValueError, AttributeError)

_UNUSED_CLASS = 1 << 30  # added to application and private tags, which then match none of ours
_INDEFINITE = -1
_HEADERS_A_TURN = 1_000


class Malformed(Exception):
    """The peer broke the protocol, or passed a limit. The connection cannot go on."""


class Framer:
    """Cuts a stream into PDUs. It goes on from where it stopped, so a trickle costs no more than a flood."""

    def __init__(self) -> None:
        self._buffer = bytearray()
        self._position = 0
        self._open = 0  # values of indefinite length whose end is still to come
        self._headers = 0
        self.behind = False  # `next` stopped to give others a turn; call it again

    def __len__(self) -> int:
        return len(self._buffer)

    def feed(self, data: bytes) -> None:
        self._buffer += data

    def next(self, most_bytes: int, most_values: int, in_turns: bool = False) -> bytes | None:
        """The next PDU, if all of it has come. With `in_turns`, it may stop early and set `behind`."""
        buffer, self.behind = self._buffer, False
        if not buffer:
            return None
        if buffer[0] & 0xE0 != 0xA0:
            raise Malformed("this is not Z39.50")
        while self._open or not self._position:
            try:
                tag, _, length, start = _header(buffer, self._position)
            except IndexError:
                return None
            if length == _INDEFINITE:
                self._open += 1
            elif tag is None:
                self._open -= 1
            self._position = start + max(length, 0)
            self._headers += 1
            if self._position > most_bytes:
                raise Malformed(f"the message is larger than {most_bytes} bytes")
            if self._headers > 2 * most_values:
                raise Malformed(f"the message has more than {most_values} parts")
            if in_turns and self._headers % _HEADERS_A_TURN == 0:
                self.behind = True
                return None
        if self._position > len(buffer):
            return None
        pdu = bytes(buffer[: self._position])
        del buffer[: self._position]
        self._position = self._headers = 0
        return pdu


def _header(data: bytes | bytearray, at: int) -> tuple[int | None, int, int, int]:
    """Tag (None for end-of-contents), whether constructed, length, and where the content starts."""
    first = data[at]
    number = first & 0x1F
    at += 1
    if number == 0x1F:
        number = 0
        for _ in range(4):
            number = number << 7 | data[at] & 0x7F
            at += 1
            if data[at - 1] < 0x80:
                break
        else:
            raise Malformed("a tag is too long")
    length = data[at]
    at += 1
    if length == 0x80:
        if not first & 0x20:
            raise Malformed("a primitive value has no length")
        length = _INDEFINITE
    elif length > 0x80:
        size = length & 0x7F
        if size > 8:
            raise Malformed("a length is too long")
        if at + size > len(data):
            raise IndexError
        length = int.from_bytes(data[at : at + size])
        at += size
    if not first:
        if length:
            raise Malformed("an end marker has content")
        return None, 0, 0, at
    tag = number + _UNUSED_CLASS if first & 0x40 else number if first & 0x80 else -number
    return tag, first & 0x20, length, at


# The tag that each first byte stands for, where it is the whole identifier.
_SHORT_TAGS = [None if first & 0x1F == 0x1F else _header(bytes([first, 0]), 0)[0] for first in range(256)]


def parse(
    data: bytes, most_depth: int = 100, most_values: int = 1_000_000, unopened: int | None = None
) -> tuple[int, Value]:
    """The one value that `data` holds. One with the tag `unopened` and a definite length stays bytes."""
    top: list[tuple[int, Value]] = []
    members, end, at = top, len(data), 0
    outer: list[tuple[list[tuple[int, Value]], int]] = []
    tag: int | None
    try:
        for _ in range(2 * most_values):
            first, length = data[at], data[at + 1]
            # The two usual shapes of header are read in place, which halves the time.
            if length < 0x80 and (tag := _SHORT_TAGS[first]) is not None:
                at += 2
            elif length < 0x80 and first in (0x9F, 0xBF) and data[at + 2] < 0x80:
                tag, length, at = length, data[at + 2], at + 3
            else:
                tag, _, length, at = _header(data, at)
            if tag is None:
                if end != _INDEFINITE:
                    raise Malformed("an end marker is out of place")
                members, end = outer.pop()
            elif first & 0x20 and (tag != unopened or length == _INDEFINITE):
                outer.append((members, end))
                if len(outer) > most_depth:
                    raise Malformed(f"the message is nested deeper than {most_depth}")
                inner: list[tuple[int, Value]] = []
                members.append((tag, inner))
                members, end = inner, length if length == _INDEFINITE else at + length
            else:
                members.append((tag, data[at : at + length]))
                at += length
            while at >= end != _INDEFINITE:
                if at > end:
                    raise Malformed("a value runs past the one that holds it")
                if not outer:
                    if len(top) > 1:
                        raise Malformed("there is more than one value")
                    return top[0]
                members, end = outer.pop()
    except IndexError:
        raise Malformed("the message is cut short") from None
    raise Malformed(f"the message has more than {most_values} parts")


def read_integer(value: Value) -> int:
    if not 0 < len(value) <= 8:
        raise ValueError("an integer is empty or too long")
    return int.from_bytes(value, signed=True)


def read_boolean(value: Value) -> bool:
    return bool(read_integer(value))


def read_octets(value: Value) -> bytes:
    """A string may come in pieces."""
    return value if isinstance(value, bytes) else b"".join(piece for _, piece in value)


def read_text(value: Value) -> str:
    raw = read_octets(value)
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return raw.decode("latin-1")


def read_bits(value: Value) -> set[int]:
    """The numbers of the bits that are set, of the first 64."""
    content = value[1:9]
    return {bit for bit in range(8 * len(content)) if content[bit // 8] & 0x80 >> bit % 8}


@lru_cache(maxsize=256)
def read_oid(value: bytes) -> str:
    if not 0 < len(value) <= 64 or value[-1] & 0x80:
        raise ValueError("an object identifier is empty, too long or cut short")
    arcs, arc = [], 0
    for byte in value:
        arc = arc << 7 | byte & 0x7F
        if byte < 0x80:
            arcs.append(arc)
            arc = 0
    root = min(arcs[0] // 40, 2)
    return ".".join(map(str, (root, arcs[0] - 40 * root, *arcs[1:])))


def _base128(number: int) -> bytes:
    digits = [number & 0x7F]
    while number := number >> 7:
        digits.append(number & 0x7F | 0x80)
    return bytes(reversed(digits))


@cache
def _identifier(tag: int, form: int) -> bytes:
    first, number = form | (0x80 if tag >= 0 else 0), abs(tag)
    return bytes([first | number]) if number < 0x1F else bytes([first | 0x1F]) + _base128(number)


def _length(length: int) -> bytes:
    if length < 0x80:
        return length.to_bytes()
    size = (length.bit_length() + 7) // 8
    return ((0x80 | size) << 8 * size | length).to_bytes(size + 1)


def octets(tag: int, content: bytes = b"") -> bytes:
    return _identifier(tag, 0) + _length(len(content)) + content


def group(tag: int, *members: bytes) -> bytes:
    """A constructed value. An optional member that is absent is b""."""
    content = b"".join(members)
    return _identifier(tag, 0x20) + _length(len(content)) + content


@lru_cache(maxsize=1024)
def integer(tag: int, number: int) -> bytes:
    return octets(tag, number.to_bytes((number + (number < 0)).bit_length() // 8 + 1, signed=True))


def boolean(tag: int, truth: bool) -> bytes:
    return integer(tag, -1 if truth else 0)


def text(tag: int, content: str) -> bytes:
    return octets(tag, content.encode(errors="replace"))


def bits(tag: int, numbers: set[int]) -> bytes:
    size = max(numbers, default=0) // 8 + 1
    return octets(tag, b"\0" + sum(1 << 8 * size - 1 - bit for bit in numbers).to_bytes(size))


@lru_cache(maxsize=256)
def oid(tag: int, dotted: str) -> bytes:
    root, second, *arcs = map(int, dotted.split("."))
    return octets(tag, b"".join(map(_base128, (40 * root + second, *arcs))))
