"""Hands letters to the mail server, and tells a failure that may pass from one that will not."""

import base64
import smtplib
import ssl
import unicodedata
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from email.message import EmailMessage
from email.utils import formatdate
from typing import NamedTuple

import idna

from zakros.config.configuration import Config

_TIMEOUT_SECONDS = 20


class Letter(NamedTuple):
    to: str
    subject: str
    text: str


class NotSent(Exception):
    """Its text is the cause. Another try may succeed."""


class Undeliverable(NotSent):
    """No other try will."""


@contextmanager
def connected(config: Config) -> Iterator[smtplib.SMTP]:
    """Raises OSError. With `starttls`, nothing is sent to a server that does not offer it."""
    mail, context = config.settings.mail, None
    if mail.security != "none":
        context = _tls_context(config)
    server = (
        smtplib.SMTP_SSL(mail.host, mail.port, timeout=_TIMEOUT_SECONDS, context=context)
        if mail.security == "tls"
        else smtplib.SMTP(mail.host, mail.port, timeout=_TIMEOUT_SECONDS)
    )
    with closing(server):
        if mail.security == "starttls":
            server.starttls(context=context)
        server.ehlo_or_helo_if_needed()
        if mail.user:
            _log_in(server, mail.user, mail.password)
        yield server
        with suppress(OSError):
            server.quit()


def send(server: smtplib.SMTP, config: Config, letter: Letter, key: str, written: float) -> None:
    """`key` makes its Message-ID, so that it is the same at every try. Raises NotSent, or OSError if the line fails."""
    mail = config.settings.mail
    try:
        sender = _on_the_wire(mail.sender or config.settings.admin_email or f"zakros@{mail.host}")
    except UnicodeError as error:
        raise NotSent(f"the sender's domain is not sound: {error}") from None
    try:
        to = _on_the_wire(letter.to)
    except UnicodeError as error:
        raise Undeliverable(f"the address's domain is not sound: {error}") from None
    if not (sender + to).isascii() and not server.has_extn("smtputf8"):
        failure = NotSent if to.isascii() else Undeliverable  # the sender can be changed
        raise failure("an address has letters outside ASCII before the @, and the server lacks SMTPUTF8")
    try:
        server.send_message(_message(sender, letter._replace(to=to), key, written), sender, [to])
    except ValueError as error:
        raise Undeliverable(f"it cannot be written as mail: {error}") from None
    except smtplib.SMTPRecipientsRefused as error:
        raise _refusal(*error.recipients[to]) from None
    except smtplib.SMTPDataError as error:
        raise _refusal(error.smtp_code, error.smtp_error) from None


def _message(sender: str, letter: Letter, key: str, written: float) -> EmailMessage:
    message = EmailMessage()
    message["From"], message["To"] = sender, letter.to
    message["Subject"] = " ".join(letter.subject.split())
    message["Date"] = formatdate(written, localtime=True)
    message["Message-ID"] = f"<{key}@{sender.rpartition('@')[2]}>"
    message["Auto-Submitted"] = "auto-generated"
    message.set_content(letter.text, cte="quoted-printable")
    return message


def _tls_context(config: Config) -> ssl.SSLContext:
    own = config.settings.mail.ca_file
    try:
        return ssl.create_default_context(cafile=config.root / own if own else None)
    except OSError as error:
        raise OSError(f"mail.ca_file: {own} cannot be read as certificates: {error.strerror}") from None


def _log_in(server: smtplib.SMTP, user: str, password: str) -> None:
    if (user + password).isascii():
        server.login(user, password)
        return
    # smtplib knows only ASCII, though PLAIN is UTF-8 (RFC 4616).
    code, reply = server.docmd("AUTH", "PLAIN " + base64.b64encode(f"\0{user}\0{password}".encode()).decode())
    if code != 235:
        raise smtplib.SMTPAuthenticationError(code, reply)


def _on_the_wire(address: str) -> str:
    """With its domain in ASCII, which every server takes. Python's own codec would turn faß.de into fass.de."""
    name, at, domain = unicodedata.normalize("NFC", address).rpartition("@")
    return name + at + (domain if domain.isascii() else idna.encode(domain, uts46=True).decode())


def _refusal(code: int, reply: bytes | str) -> NotSent:
    text = " ".join((reply if isinstance(reply, str) else reply.decode(errors="replace")).split())
    # 530 and 5.7.x ask for a login or a right to relay, which a change of the settings can give.
    is_final = code >= 500 and code != 530 and not text.startswith("5.7.")
    return (Undeliverable if is_final else NotSent)(f"{code} {text}")
