"""How a version of a record is held in the cluster.

A document stays when its version is replaced. It notes the generations, or commits, that `added` and `removed` it, so
a search can ask for any past state by a filter, and needs no point in time. A rebuild leaves the removed ones behind.
"""

import hashlib
import re
from collections.abc import Mapping
from typing import Any

from zakros.analysis.words import BOUNDARY
from zakros.config.settings.opensearch import OpenSearchSettings
from zakros.indexer.layout import ENGINE_FIELDS, STEMS

Json = dict[str, Any]
# The whitespace analyser cuts a token at 255 UTF-16 units, and a character can take two.
_LONG_TOKEN = re.compile("(?<![^ ])[^ ]{128,}")


def index_definition(settings: OpenSearchSettings) -> Json:
    """Its fields are the same few for every collection, so the limit on mapped fields is never near."""
    text = {"type": "text", "analyzer": "whitespace"}
    fields = {name: {**text, "index_options": "freqs" if name == STEMS else "positions"} for name in ENGINE_FIELDS}
    return {
        "settings": {
            "number_of_shards": settings.shards,
            "number_of_replicas": settings.replicas,
            "refresh_interval": -1,
            "max_terms_count": 2**31 - 1,
        },
        "mappings": {
            "dynamic": False,
            "properties": fields | {name: {"type": "long"} for name in ("seq", "fingerprint", "added", "removed")},
        },
    }


def as_of(generation: int, query: Json) -> Json:
    until = {"lte": generation}
    return {"bool": {"must": query, "filter": {"range": {"added": until}}, "must_not": {"range": {"removed": until}}}}


def fitted(text: str) -> str:
    """With each overlong token replaced by its hash. No token of ours begins with a boundary and a letter."""
    return _LONG_TOKEN.sub(lambda token: f"{BOUNDARY}x{_hash(token[0], 16).hex()}", text)


def fingerprint(fields: Mapping[str, str]) -> int:
    """Names a version by its tokens, so that a front end knows it too. The order of values depends on the batch."""
    parts = (
        BOUNDARY.join((name, *sorted(text.split(" " if name == STEMS else BOUNDARY))))
        for name, text in sorted(fields.items())
    )
    return int.from_bytes(_hash("\n".join(parts), 8), signed=True)


def _hash(text: str, size: int) -> bytes:
    return hashlib.sha256(text.encode(errors="surrogatepass")).digest()[:size]
