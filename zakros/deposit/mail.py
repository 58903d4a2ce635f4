"""Sends mail in the background. A failure is logged, and costs nothing but the mail."""

import logging
import smtplib
import ssl
import threading
from collections.abc import Sequence
from email.message import EmailMessage
from email.utils import formatdate, make_msgid
from typing import NamedTuple

from zakros.accounts.provider_accounts import listed_librarians
from zakros.accounts.users import all_accounts
from zakros.config.configuration import Config
from zakros.config.settings.mail import MailSettings, is_address
from zakros.store.store import Store

log = logging.getLogger(__name__)
_TIMEOUT_SECONDS = 20


class Letter(NamedTuple):
    to: str
    subject: str
    text: str


def librarians_addresses(config: Config, store: Store, collection: str) -> list[str]:
    """Or else the library's own."""
    addresses = [one.email for one in all_accounts(store) if one.email and one.may_review(collection)]
    addresses += filter(is_address, listed_librarians(config, collection))
    return list(dict.fromkeys(addresses)) or [config.settings.admin_email]


def send(config: Config, letters: Sequence[Letter]) -> None:
    mail = config.settings.mail
    letters = [letter for letter in letters if is_address(letter.to)]
    if mail.host and letters:
        sender = mail.sender or config.settings.admin_email or f"zakros@{mail.host}"
        threading.Thread(target=_deliver, args=(mail, sender, letters), daemon=True).start()


def _deliver(mail: MailSettings, sender: str, letters: Sequence[Letter]) -> None:
    for letter in letters:
        try:
            with _connect(mail) as server:
                if mail.security == "starttls":
                    server.starttls(context=ssl.create_default_context())
                if mail.user:
                    server.login(mail.user, mail.password)
                server.send_message(_message(sender, letter))
        except (OSError, ValueError) as error:
            log.warning("the mail %r was not sent through %s:%s: %s", letter.subject, mail.host, mail.port, error)


def _connect(mail: MailSettings) -> smtplib.SMTP:
    if mail.security == "tls":
        return smtplib.SMTP_SSL(mail.host, mail.port, timeout=_TIMEOUT_SECONDS, context=ssl.create_default_context())
    return smtplib.SMTP(mail.host, mail.port, timeout=_TIMEOUT_SECONDS)


def _message(sender: str, letter: Letter) -> EmailMessage:
    message = EmailMessage()
    message["From"], message["To"] = sender, letter.to
    message["Subject"] = " ".join(letter.subject.split())
    message["Date"] = formatdate(localtime=True)
    message["Message-ID"] = make_msgid(domain=sender.rpartition("@")[2])
    message["Auto-Submitted"] = "auto-generated"
    message.set_content(letter.text, cte="quoted-printable")
    return message
