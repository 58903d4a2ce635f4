"""`[limits]` in zakros.toml. `docs/limits.md` explains each."""

from dataclasses import dataclass, fields


@dataclass(frozen=True)
class Limits:
    query_characters: int = 16_000
    query_words: int = 2_000
    query_clauses: int = 1_000
    query_depth: int = 100
    truncation_words: int = 50_000
    sort_keys: int = 5
    search_seconds: float = 20
    page_records: int = 1_000
    scan_terms: int = 1_000
    request_bytes: int = 1 << 20
    message_bytes: int = 16 << 20
    result_sets: int = 50
    connections: int = 4_000
    idle_seconds: float = 900
    stalled_seconds: float = 60
    waiting_searches: int = 64
    waiting_seconds: float = 0.5
    upload_bytes: int = 500 << 20
    daily_submissions: int = 500
    pending_bytes: int = 10 << 30
    remote_reply_bytes: int = 32 << 20
    text_seconds: float = 300
    text_memory_bytes: int = 2 << 30

    def __post_init__(self) -> None:
        for limit in fields(self):
            if not getattr(self, limit.name) > 0:  # TOML also has nan
                raise ValueError(f"{limit.name} must be above 0")
