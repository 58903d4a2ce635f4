"""`[mail]` in zakros.toml. With no host, no mail is sent."""

from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True)
class MailSettings:
    host: str = ""
    port: int = 25
    security: Literal["none", "starttls", "tls"] = "none"
    user: str = ""
    password: str = field(default="", repr=False)
    sender: str = ""
