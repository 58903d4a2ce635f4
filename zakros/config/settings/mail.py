"""`[mail]` in zakros.toml. With no host, no mail is sent."""

import re
import unicodedata
from dataclasses import dataclass, field
from typing import Literal


def is_address(text: str) -> bool:
    """One bare address: nothing in it could name a second recipient or begin a header."""
    shape = r"[\w!#$%&'*+/=?^`{|}~-]+(\.[\w!#$%&'*+/=?^`{|}~-]+)*@[\w-]+(\.[\w-]+)*"
    # `\w` lacks accents, the vowel signs of Indic scripts, and the joiners of Persian.
    letters = "".join("a" if unicodedata.category(one)[0] == "M" or one in "\u200c\u200d" else one for one in text)
    return len(text) <= 254 and "=?" not in text and re.fullmatch(shape, letters) is not None


@dataclass(frozen=True)
class MailSettings:
    host: str = ""
    port: int = 25
    security: Literal["none", "starttls", "tls"] = "none"
    user: str = ""
    password: str = field(default="", repr=False)
    ca_file: str = ""  # from the library's folder, for a certificate that no public authority signed
    sender: str = ""  # the library's `admin_email` unless given

    def __post_init__(self) -> None:
        if not 0 < self.port <= 65535:
            raise ValueError("port must be between 1 and 65535")
        if self.sender and not is_address(self.sender):
            raise ValueError(f"sender must be an address such as library@example.org, not {self.sender!r}")
