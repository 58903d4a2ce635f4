"""The addresses of record pages."""

import re
from urllib.parse import quote

# Proxies decode %2F and merge slashes, and browsers drop "." and "..", so these travel as ~2F and the like.
_FRAGILE = re.compile(r"[/\\~%]|^\.(?=\.?$)")


def record_path(collection: str, record_id: str) -> str:
    escaped = _FRAGILE.sub(lambda found: f"~{ord(found[0]):02X}", record_id)
    return f"/record/{quote(collection)}/{quote(escaped, safe='')}"


def ids_in_path(segment: str) -> list[str]:
    """The ids that the percent-decoded end of a record's address may mean, likeliest first."""
    unescaped = re.sub(r"~(2F|5C|7E|25|2E)", lambda found: chr(int(found[1], 16)), segment)
    # The last is an id typed as it is, whose "//" a proxy has merged.
    return list(dict.fromkeys((unescaped, segment, segment.replace("/", "//", 1))))
