"""`[thesaurus]` in zakros.toml."""

import re
from dataclasses import dataclass, field


@dataclass(frozen=True)
class ThesaurusSettings:
    central: str = ""  # base URL of the Zakros whose thesaurus this library follows
    token: str = field(default="", repr=False)  # what members show the central node with a proposal
    every_seconds: float = 60

    def __post_init__(self) -> None:
        if self.central and not re.fullmatch(r"https?://[^\s/?#@]+(/[^\s?#]*)?", self.central):
            raise ValueError("central must look like https://example.org/catalogue, with no login in it")
        if not re.fullmatch(r"[!-~]*", self.token):
            raise ValueError("token may hold only ASCII letters, digits and punctuation")
        if not self.every_seconds > 0:
            raise ValueError("every_seconds must be above 0")
