"""zakros.toml."""

import re
from dataclasses import dataclass, field
from typing import Literal

from zakros.config.settings.collection import CollectionSettings
from zakros.config.settings.limits import Limits
from zakros.config.settings.mail import MailSettings
from zakros.config.settings.oidc import OidcSettings
from zakros.config.settings.reading import Label
from zakros.config.settings.thesaurus import ThesaurusSettings


@dataclass(frozen=True)
class ServerSettings:
    host: str = "127.0.0.1"
    z3950_port: int = 2100
    http_port: int = 8080
    workers: int = 0  # 0: one a core, up to 8
    log: Literal["text", "json", "off"] = "text"

    def __post_init__(self) -> None:
        for key in ("z3950_port", "http_port"):
            if not 0 <= getattr(self, key) <= 65535:
                raise ValueError(f"{key} must be between 0 and 65535")
        if self.workers < 0:
            raise ValueError("workers must be 0, for one a core, or more")


@dataclass(frozen=True)
class LibrarySettings:
    name: Label = "Library"
    languages: tuple[str, ...] = ("en", "el")
    public_url: str = ""  # with the path prefix, if a proxy adds one
    admin_email: str = ""
    repository_id: str = ""  # the domain name in OAI identifiers
    logo: str = ""  # a file in the library's folder
    colour: str = ""
    keep_days: int | None = None  # of replaced versions; without it, only the command `compact` erases any
    server: ServerSettings = field(default_factory=ServerSettings)
    limits: Limits = field(default_factory=Limits)
    mail: MailSettings = field(default_factory=MailSettings)
    oidc: OidcSettings = field(default_factory=OidcSettings)
    thesaurus: ThesaurusSettings = field(default_factory=ThesaurusSettings)
    defaults: CollectionSettings = field(default_factory=CollectionSettings)

    def __post_init__(self) -> None:
        if not self.languages or len(set(self.languages)) < len(self.languages):
            raise ValueError('languages must name each language once, as in ["en", "el"]')
        for code in self.languages:
            if not re.fullmatch(r"[a-z]{2,3}(-[A-Za-z0-9]{2,8})*", code):
                raise ValueError(f"languages: {code!r} is not a language code such as en or el")
        if self.public_url and not re.fullmatch(r"https?://[^\s/?#]+(/[^\s?#]*)?", self.public_url):
            raise ValueError(f"public_url must look like https://example.org/catalogue, not {self.public_url!r}")
        if self.colour and not re.fullmatch(r"#([0-9a-fA-F]{3}){1,2}", self.colour):
            raise ValueError(f'colour must look like "#1d5c63", not {self.colour!r}')
        if (self.keep_days or 0) < 0:
            raise ValueError("keep_days cannot be below 0")
        if self.defaults.former_names:
            raise ValueError("defaults.former_names belongs in the file of the collection that had those names")
