"""`[oidc]` in zakros.toml: signing in through an OpenID Connect provider. `docs/sign-in.md` explains each key."""

from dataclasses import dataclass, field
from urllib.parse import urlsplit

from zakros.config.settings.reading import Label


def is_secure_address(address: str) -> bool:
    """HTTPS, or plain HTTP that does not leave this machine."""
    try:
        parts = urlsplit(address)
    except ValueError:
        return False
    is_here = parts.hostname in ("localhost", "127.0.0.1", "::1")
    is_secure = parts.scheme == "https" or (parts.scheme == "http" and is_here)
    return is_secure and bool(parts.hostname) and address.isprintable()


@dataclass(frozen=True)
class Grant:
    """Who gets a right, and in which collections."""

    groups: tuple[str, ...] = ()
    people: tuple[str, ...] = ()  # each a `sub` or a verified e-mail address
    everybody: bool = False
    collections: tuple[str, ...] | None = None  # all, unless given

    def __post_init__(self) -> None:
        if self.collections == ():
            raise ValueError("collections is empty; leave it out to mean all of them")


@dataclass(frozen=True)
class OidcSettings:
    issuer: str = ""
    client_id: str = ""
    client_secret: str = field(default="", repr=False)
    label: Label = ""
    scopes: tuple[str, ...] = ("openid", "profile", "email")
    groups_claim: str = "groups"
    readers: tuple[Grant, ...] = ()
    librarians: tuple[Grant, ...] = ()

    def __post_init__(self) -> None:
        if (self.client_id or self.readers or self.librarians) and not self.issuer:
            raise ValueError("issuer is missing")
        if self.issuer and not is_secure_address(self.issuer):
            raise ValueError(f"issuer must look like https://login.example.org/realms/university, not {self.issuer!r}")
        if self.issuer and not self.client_id:
            raise ValueError("client_id is missing")
        if any(grant.everybody for grant in self.librarians):
            raise ValueError("librarians cannot be everybody; name their groups or people")
