"""`[mail]` in zakros.toml. With no host, no mail is sent."""

import re
from dataclasses import dataclass, field
from typing import Literal


def is_address(text: str) -> bool:
    """One bare address: nothing in it could name a second recipient or begin a header."""
    shape = r"[\w!#$%&'*+/=?^`{|}~-]+(\.[\w!#$%&'*+/=?^`{|}~-]+)*@[\w-]+(\.[\w-]+)*"
    return len(text) <= 254 and "=?" not in text and re.fullmatch(shape, text) is not None


@dataclass(frozen=True)
class MailSettings:
    host: str = ""
    port: int = 25
    security: Literal["none", "starttls", "tls"] = "none"
    user: str = ""
    password: str = field(default="", repr=False)
    sender: str = ""  # the library's `admin_email` unless given

    def __post_init__(self) -> None:
        if not 0 < self.port <= 65535:
            raise ValueError("port must be between 1 and 65535")
        if self.sender and not is_address(self.sender):
            raise ValueError(f"sender must be an address such as library@example.org, not {self.sender!r}")
