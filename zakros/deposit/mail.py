"""The queue of outgoing mail: a file for each letter in data/mail, until the mail server has taken it.

It is apart from the store, so that a letter never waits for a load and the codes in letters reach no backup.
"""

import json
import logging
import secrets
import smtplib
import threading
import time
from collections.abc import Sequence
from pathlib import Path

from zakros.accounts.provider_accounts import listed_librarians
from zakros.accounts.users import all_accounts
from zakros.config.configuration import Config
from zakros.config.settings.mail import is_address
from zakros.deposit import smtp
from zakros.deposit.smtp import Letter
from zakros.store.files import write_atomically
from zakros.store.store import Store

log = logging.getLogger(__name__)
GIVE_UP_DAYS = 5  # as RFC 5321, 4.5.4.1 advises
_TICK_SECONDS = 0.3
_SHORTEST_WAIT_SECONDS, _LONGEST_WAIT_SECONDS = 2, 1800
_SENDING = threading.Lock()  # after a change of settings, the old job may still be in the middle of a letter


def librarians_addresses(config: Config, store: Store, collection: str) -> list[str]:
    """Or else the library's own."""
    addresses = [one.email for one in all_accounts(store) if one.email and one.may_review(collection)]
    addresses += filter(is_address, listed_librarians(config, collection))
    return list(dict.fromkeys(addresses)) or [config.settings.admin_email]


def send(config: Config, letters: Sequence[Letter]) -> None:
    """Queues them. A failure is logged, and costs nothing but the mail."""
    for letter in letters:
        if config.settings.mail.host and is_address(letter.to):
            try:
                (folder := _folder(config)).mkdir(mode=0o700, exist_ok=True)
                content = json.dumps({"written": time.time(), **letter._asdict()})
                write_atomically(folder / f"{time.time_ns()}.{secrets.token_hex(8)}.json", content)
            except OSError as error:
                log.error("the mail %r could not be queued: %s", letter.subject, error)


class MailQueue:
    """Sends what is queued. It knows the times of failed tries only in memory, so a new one tries all at once."""

    def __init__(self, config: Config) -> None:
        self._config = config
        self._failed: dict[Path, tuple[float, str]] = {}  # when to try again, and the cause that was logged

    def keep_sending(self, stop: threading.Event) -> None:
        """A server's job for as long as these settings hold."""
        while not stop.wait(_TICK_SECONDS):
            self.send_due()

    def send_due(self) -> None:
        with _SENDING:
            files, now = sorted(_folder(self._config).glob("*.json")), time.time()
            self._failed = {file: self._failed[file] for file in files if file in self._failed}
            due = [file for file in files if self._failed.get(file, (0, ""))[0] <= now]
            left = {file: queued for file in due if (queued := _read(file))}
            if not left:
                return
            try:
                with smtp.connected(self._config) as server:
                    for file, queued in list(left.items()):
                        left = {file: queued}  # if the line fails now, the others are due again at once
                        self._send(server, file, *queued)
            except (OSError, UnicodeError) as error:  # the latter for a host name that cannot be one
                for file, queued in left.items():
                    self._note_failure(file, *queued, error)

    def _send(self, server: smtplib.SMTP, file: Path, letter: Letter, written: float) -> None:
        try:
            smtp.send(server, self._config, letter, file.stem, written)
        except smtp.NotSent as error:
            self._note_failure(file, letter, written, error)
        else:
            file.unlink(missing_ok=True)

    def _note_failure(self, file: Path, letter: Letter, written: float, error: Exception) -> None:
        mail, age, cause = self._config.settings.mail, time.time() - written, str(error) or type(error).__name__
        failure = f"the mail {letter.subject!r} was not sent through {mail.host}:{mail.port}: {cause}"
        if isinstance(error, smtp.Undeliverable) or age > GIVE_UP_DAYS * 86400:
            log.error("%s; it is given up", failure)
            file.unlink(missing_ok=True)
            return
        if cause != self._failed.get(file, (0, ""))[1]:
            log.warning("%s; it will be tried again", failure)
        self._failed[file] = time.time() + min(max(age / 2, _SHORTEST_WAIT_SECONDS), _LONGEST_WAIT_SECONDS), cause


def _folder(config: Config) -> Path:
    return config.root / "data" / "mail"


def _read(file: Path) -> tuple[Letter, float] | None:
    """The letter, and when it was written. A damaged file is put aside, so that it holds up no other."""
    try:
        content = json.loads(file.read_bytes())
        return Letter(*(str(content[key]) for key in Letter._fields)), float(content["written"])
    except FileNotFoundError:
        return None
    except (ValueError, KeyError, TypeError):
        log.error("%s is no letter, and is put aside", file)
        file.rename(file.with_suffix(".damaged"))
        return None
