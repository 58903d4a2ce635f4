"""The character set of terms and of text records."""

import codecs
from typing import NamedTuple

from zakros.model.diagnostics import Diagnostic
from zakros.zserver.pdu.session import Negotiation

MARC8 = "marc8"
_ESCAPE = b"\x1b"
# Python also has codecs that are no character sets, so a client may name only these.
_NEGOTIABLE = (
    "utf-8", "ascii", "iso8859-", "cp125", "cp437", "cp737", "cp85", "cp86", "koi8-", "tis-620", "mac-", "gb", "big5",
    "euc_", "shift_jis",
)  # fmt: skip


class Charset(NamedTuple):
    codec: str = "utf-8"  # a Python codec, or MARC8
    fallback: str | None = None  # for bytes that are not in `codec`

    def decode(self, raw: bytes) -> str:
        if self.codec == "utf-8" and raw.isascii() and _ESCAPE not in raw:
            return raw.decode()
        # MARC-8 writes Greek and Cyrillic as an escape and ASCII bytes, which is sound UTF-8 too.
        if self.fallback == MARC8 and _ESCAPE in raw:
            return _decode(raw, MARC8)
        for codec in (self.codec, self.fallback):
            try:
                if codec:
                    return _decode(raw, codec)
            except UnicodeError:
                continue
        raise Diagnostic("malformed-term", f"it is not in {self.fallback or self.codec}")


def encode(text: str, codec: str) -> bytes:
    if codec == MARC8:
        from zakros.marc.charsets import marc8

        return b"\n".join(map(marc8.encode, text.split("\n")))
    return text.encode(codec, "replace" if codec == "utf-8" else "xmlcharrefreplace")


def select(proposal: Negotiation) -> tuple[str | None, Negotiation]:
    """The codec of the first character set that we know, and the answer to the proposal."""
    for name in proposal.charsets:
        if codec := codec_of(name):
            # MARC 21 can be truthfully labelled only as UTF-8 or MARC-8.
            records_too = proposal.records_too and codec in ("utf-8", MARC8)
            return codec, Negotiation([name], records_too)
    return None, Negotiation([], None if proposal.records_too is None else False)


def codec_of(name: str) -> str | None:
    if name.lower().replace("-", "") == MARC8:
        return MARC8
    try:
        codec = codecs.lookup(name[:40]).name
    except (LookupError, ValueError):
        return None
    return codec if codec.startswith(_NEGOTIABLE) else None


def _decode(raw: bytes, codec: str) -> str:
    if codec == MARC8:
        from zakros.marc.charsets import marc8

        return marc8.decode(raw)
    return raw.decode(codec)
