"""What a line of the log says, as text or as JSON. Nothing that a client sends can end a line or drive a terminal."""

import logging
import time
from json.encoder import encode_basestring, encode_basestring_ascii

from zakros.server.service import Served

LINE_BYTES = 4096  # what Linux writes to a pipe in one piece
_DETAIL_CHARACTERS = 1000
_QUOTED_BYTES = LINE_BYTES - 300


class Lines(logging.Formatter):
    def __init__(self, as_json: bool) -> None:
        super().__init__()
        self._as_json = as_json
        self._second, self._stamp = 0, ""

    def request(self, served: Served) -> bytes:
        protocol, operation, peer, detail, outcome, seconds, hits = served
        stamp, detail = self._now(), _quoted(detail[:_DETAIL_CHARACTERS])
        if self._as_json:
            found = "" if hits is None else f'"hits":{hits},'
            return (
                f'{{"time":"{stamp}","peer":"{peer}","protocol":"{protocol}","operation":"{operation}",'
                f'"outcome":"{outcome}","ms":{seconds * 1000:.2f},{found}"detail":{detail}}}\n'
            ).encode()
        took = f"{seconds * 1000:.2f}ms" if hits is None else f"{seconds * 1000:.2f}ms hits={hits}"
        return f"{stamp} {peer or '-'} {protocol} {operation} {outcome} {took} {detail}\n".encode()

    def warning(self, record: logging.LogRecord) -> bytes:
        level, text = record.levelname.lower(), self.format(record)
        if len(text) > 3000:  # a traceback names its cause at the end
            text = f"{text[:500]}\n...\n{text[-2500:]}"
        if self._as_json:
            return f'{{"time":"{self._now()}","level":"{level}","message":{_quoted(text)}}}\n'.encode()
        # Further lines are indented, so none can pass for a request's.
        lines = "\n  ".join(line if line.isprintable() else ascii(line)[1:-1] for line in text.split("\n"))
        return f"{self._now()} {level}: {lines.encode()[:_QUOTED_BYTES].decode(errors='ignore').rstrip()}\n".encode()

    def _now(self) -> str:
        if (second := int(time.time())) != self._second:
            self._second, self._stamp = second, time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(second))
        return self._stamp


def _quoted(text: str) -> str:
    """A JSON string that fits in a line. Letters of any script stay legible unless something unprintable is there."""
    quoted: str = encode_basestring(text) if text.isprintable() else encode_basestring_ascii(text)
    if len(quoted) > _QUOTED_BYTES // 4 and len(quoted.encode()) > _QUOTED_BYTES:
        return _quoted(text[: len(text) * 3 // 4])
    return quoted
