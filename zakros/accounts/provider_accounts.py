"""People whom an OpenID Connect provider vouches for, and the rights that `[oidc]` gives them."""

from collections.abc import Iterable
from dataclasses import dataclass

from zakros.accounts.sessions import Identity
from zakros.accounts.users import Account
from zakros.config.configuration import Config
from zakros.config.settings.oidc import Grant
from zakros.model.source import Requester


@dataclass(frozen=True)
class ProviderAccount(Account):
    """It exists only in a session. `collections` are those that it reviews, and it may read others."""

    identity: Identity
    reads: Requester

    @property
    def reader(self) -> Requester:
        return self.reads

    @property
    def shown_name(self) -> str:
        return self.identity.name or self.identity.email or self.identity.subject

    @property
    def signature(self) -> str:
        """People may choose their name at the provider, so it stands with what they cannot choose."""
        return f"{self.shown_name} ({self.identity.verified_email or self.identity.subject})"


def provider_account(config: Config, identity: Identity) -> ProviderAccount | None:
    """With the rights that the configuration gives now. None if it no longer trusts that provider."""
    oidc = config.settings.oidc
    if identity.issuer.rstrip("/") != oidc.issuer.rstrip("/"):
        return None
    reviewing = [grant for grant in oidc.librarians if _applies(grant, identity)]
    reading = [*reviewing, *(grant for grant in oidc.readers if _applies(grant, identity))]
    name = identity.account_name
    reads = Requester(name, _collections(config, reading), any(grant.collections is None for grant in reading))
    return ProviderAccount(name, "", bool(reviewing), _collections(config, reviewing), identity.email, identity, reads)


def listed_librarians(config: Config, collection: str) -> list[str]:
    """The `people` who review it. Nobody knows who is in a group until they sign in."""
    return [
        person
        for grant in config.settings.oidc.librarians
        if grant.collections is None or collection in _collections(config, [grant])
        for person in grant.people
    ]


def _applies(grant: Grant, identity: Identity) -> bool:
    if grant.everybody or identity.subject in grant.people or not set(grant.groups).isdisjoint(identity.groups):
        return True
    # As bytes, only ASCII letters change case: the Kelvin sign must not become a "k".
    address = identity.verified_email.encode().lower()
    return b"@" in address and address in (person.encode().lower() for person in grant.people)


def _collections(config: Config, grants: Iterable[Grant]) -> frozenset[str]:
    """By their present names. Empty if a grant is for all."""
    names: set[str] = set()
    for grant in grants:
        if grant.collections is None:
            return frozenset()
        names.update(found.name if (found := config.find(name)) else name for name in grant.collections)
    return frozenset(names)
