"""`[opensearch]` in a collection's file, or `[defaults.opensearch]` in zakros.toml."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class OpenSearchSettings:
    hosts: tuple[str, ...] = ()
    shards: int = 1
    replicas: int = 1
    user: str = ""
    password: str = field(default="", repr=False)
    ca_file: str = ""
