"""`[thesaurus]` in zakros.toml."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class ThesaurusSettings:
    central: str = ""  # base URL of the Zakros whose thesaurus this library follows
    token: str = field(default="", repr=False)  # what members show the central node with a proposal
