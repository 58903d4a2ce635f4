"""The files that an EPrints export holds in base64. They may be far larger than any record, so no parser sees them."""

import binascii
import mmap
import re
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from typing import IO, BinaryIO

from zakros.formats.repositories.files import Unusable

MARK = re.compile(rb"@(\d{1,9})@")  # stands for a file's content in the XML that is parsed
_START = re.compile(rb"<(?:\w+:)?data\s[^<>]{0,200}base64[^<>]{0,200}(?<!/)>(?:\s*<!\[CDATA\[)?")
_END = re.compile(rb"[<\]]")
_FILLING = re.compile(rb"\s+|&#x?\w{1,4};")
_BLOCK = 1 << 20


class EmbeddedFiles:
    def __init__(self, stream: BinaryIO, rest: IO[bytes]) -> None:
        """Writes the export to `rest`, with a mark in place of each file."""
        self._stream = stream
        self._spans: list[tuple[int, int]] = []
        self._lines: list[int] = []  # of each mark in `rest`
        self._lines_cut = [0]  # before each mark, and after the last
        if not (size := stream.seek(0, 2)):
            return
        place, line = 0, 1
        with mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as whole:
            while place < size:
                start = found.end() if (found := _START.search(whole, place)) else size
                for block in self._blocks(place, start):
                    line += block.count(b"\n")
                    rest.write(block)
                place = end.start() if (end := _END.search(whole, start)) else size
                if place > start:
                    rest.write(b"@%d@" % len(self._spans))
                    self._spans.append((start, place))
                    self._lines.append(line)
                    self._lines_cut.append(
                        self._lines_cut[-1] + sum(b.count(b"\n") for b in self._blocks(start, place))
                    )
                del found, end  # they hold the map open

    def true_position(self, position: str) -> str:
        """The line of the export, for one of `rest`."""
        if not (found := re.fullmatch(r"line (\d+)", position)):
            return position
        return f"line {int(found[1]) + self._lines_cut[bisect_left(self._lines, int(found[1]))]}"

    def decode(self, text: str, target: IO[bytes]) -> None:
        """`text` is that of a `<data>`: a mark, or in an export that is UTF-16 the content itself."""
        blocks: Iterable[bytes] = [text.encode()]
        if (mark := MARK.fullmatch(text.strip().encode())) and int(mark[1]) < len(self._spans):
            blocks = self._blocks(*self._spans[int(mark[1])])
        waiting = b""
        try:
            for block in blocks:
                waiting = _FILLING.sub(b"", waiting + block)
                whole = max(len(waiting) - 8, 0) // 4 * 4  # the last few may begin a character reference
                target.write(binascii.a2b_base64(waiting[:whole], strict_mode=True))
                waiting = waiting[whole:]
            target.write(binascii.a2b_base64(waiting, strict_mode=True))
        except binascii.Error:
            raise Unusable("is damaged: its base64 cannot be decoded") from None
        target.flush()

    def _blocks(self, start: int, end: int) -> Iterator[bytes]:
        for place in range(start, end, _BLOCK):
            self._stream.seek(place)
            yield self._stream.read(min(_BLOCK, end - place))
