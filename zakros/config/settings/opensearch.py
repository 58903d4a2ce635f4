"""`[opensearch]` in a collection's file, or `[defaults.opensearch]` in zakros.toml. `docs/scaling.md` explains each."""

import re
from dataclasses import dataclass, field

_HOST = re.compile(r"https?://(\[[0-9a-fA-F:]+\]|[\w.-]+)(:(?P<port>[0-9]{1,5}))?(/[\w./-]*)?")


@dataclass(frozen=True)
class OpenSearchSettings:
    hosts: tuple[str, ...] = ()
    shards: int = 1
    replicas: int = 1
    user: str = ""
    password: str = field(default="", repr=False)
    ca_file: str = ""
    alias: str = ""
    read_only: bool = False  # a front end, which searches the index that another library writes

    def __post_init__(self) -> None:
        # The host is not shown, because a common mistake is to put the password in it.
        if not all(url and int(url["port"] or 0) < 1 << 16 for url in map(_HOST.fullmatch, self.hosts)):
            raise ValueError('hosts must be URLs such as "https://node1:9200", without user or password')
        if not 1 <= self.shards <= 1024:
            raise ValueError("shards must be from 1 to 1024")
        if self.replicas < 0:
            raise ValueError("replicas must be 0 or more")
        if bool(self.user) != bool(self.password):
            raise ValueError("user and password go together")
        if self.alias and not re.fullmatch(r"[a-z0-9][a-z0-9_-]{0,99}", self.alias):
            raise ValueError("alias must be up to 100 small letters, digits, - and _, and begin with a letter or digit")
