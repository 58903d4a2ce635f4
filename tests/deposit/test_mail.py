"""The mail queue, against aiosmtpd on loopback."""

import contextlib
import email
import email.policy
import time

import pytest
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from tests.support.certificates import certificate
from tests.support.person import Person
from tests.support.running import eventually, free_ports, make_library, serving
from zakros.config.configuration import load_config
from zakros.config.settings.mail import is_address
from zakros.deposit.mail import GIVE_UP_DAYS, MailQueue, send
from zakros.deposit.smtp import Letter

LETTER = Letter("eleni@example.org", "Η υποβολή παραλήφθηκε", "Ο κωδικός είναι 123.\n")


class Mailbox:
    def __init__(self):
        self.envelopes, self.refusals = [], {}

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address not in self.refusals:
            envelope.rcpt_tos.append(address)
        return self.refusals.get(address, "250 OK")

    async def handle_DATA(self, server, session, envelope):
        envelope.is_encrypted = server.transport.get_extra_info("ssl_object") is not None
        envelope.is_logged_in = session.authenticated
        envelope.letter = email.message_from_string(envelope.content.decode(), policy=email.policy.default)
        self.envelopes.append(envelope)
        return "250 OK"


class Office:
    """A library's folder, and the port of its mail server."""

    def __init__(self, root):
        self.root, self.port = root, free_ports(1)[0]
        (root / "data").mkdir(exist_ok=True)

    def config(self, more=""):
        keys = f'host = "127.0.0.1"\nport = {self.port}\nsender = "library@example.org"\n'
        (self.root / "zakros.toml").write_text(f"[mail]\n{keys}{more}", "utf-8")
        return load_config(self.root)

    def post(self, *letters, more=""):
        send(config := self.config(more), letters)
        (queue := MailQueue(config)).send_due()
        return queue

    @property
    def waiting(self):
        return len(list(self.root.glob("data/mail/*.json")))

    @contextlib.contextmanager
    def server(self, password=None, **options):
        def check(server, session, envelope, mechanism, given):
            return AuthResult(success=(given.login, given.password) == (b"library", password.encode()), handled=False)

        options |= {"authenticator": check, "auth_required": True} if password else {}
        controller = Controller(Mailbox(), "127.0.0.1", self.port, ready_timeout=60, **options)
        controller.start()
        try:
            yield controller.handler
        finally:
            controller.stop()


@pytest.fixture
def office(tmp_path):
    return Office(tmp_path)


@pytest.fixture
def later(monkeypatch):
    def move_clock(seconds):
        then = time.time() + seconds
        monkeypatch.setattr(time, "time", lambda: then)

    return move_clock


def secured(office, security, password):
    context = certificate(office.root).for_server()
    if security == "tls":  # aiosmtpd counts only STARTTLS as encrypted
        return office.server(password, ssl_context=context, auth_require_tls=False)
    return office.server(password, tls_context=context, require_starttls=True)


def settings(security, password="secret", ca_file="certificate.pem"):
    return f'security = "{security}"\nuser = "library"\npassword = "{password}"\nca_file = "{ca_file}"\n'


@pytest.mark.filterwarnings("ignore:Requiring AUTH while not requiring TLS")
@pytest.mark.parametrize(("security", "password"), [("starttls", "secret"), ("tls", "secret"), ("starttls", "μυστικό")])
def test_mail_goes_encrypted_and_with_a_login(office, security, password):
    with secured(office, security, password) as mailbox:
        office.post(LETTER, more=settings(security, password))
    (envelope,) = mailbox.envelopes
    assert envelope.is_encrypted and envelope.is_logged_in and office.waiting == 0
    assert (envelope.letter["Subject"], envelope.letter.get_content().strip()) == (LETTER.subject, LETTER.text.strip())


@pytest.mark.parametrize(
    ("wrong", "logged"),
    [
        (settings("starttls", password="wrong"), "535"),
        (settings("starttls", ca_file=""), "CERTIFICATE_VERIFY_FAILED"),
        (settings("starttls", ca_file="none.pem"), "mail.ca_file: none.pem cannot be read"),
        (settings("tls"), "SSL"),
        ("", "530"),
    ],
    ids=["password", "certificate", "ca_file", "security", "no login"],
)
def test_wrong_settings_are_logged_and_the_letter_waits_for_right_ones(office, caplog, wrong, logged):
    with secured(office, "starttls", "secret") as mailbox:
        office.post(LETTER, more=wrong)
        (failure,) = (one.message for one in caplog.records if one.name == "zakros.deposit.mail")
        assert logged in failure and "tried again" in failure and not mailbox.envelopes
        office.post(more=settings("starttls"))
        assert (len(mailbox.envelopes), office.waiting) == (1, 0)


def test_nothing_goes_in_the_clear_to_a_server_without_starttls(office, caplog):
    with office.server() as mailbox:
        office.post(LETTER, more='security = "starttls"')
    assert not mailbox.envelopes and office.waiting == 1 and "STARTTLS extension not supported" in caplog.text


def test_a_refusal_for_now_is_tried_again_a_final_one_is_not_and_neither_holds_up_others(office, caplog, later):
    letters = [LETTER._replace(to=f"{name}@example.org") for name in ("grey", "gone", "eleni")]
    with office.server() as mailbox:
        mailbox.refusals = {"grey@example.org": "451 come back later", "gone@example.org": "550 no such user"}
        later(0)
        queue = office.post(*letters)
        mailbox.refusals = {}
        queue.send_due()
        assert [one.rcpt_tos for one in mailbox.envelopes] == [["eleni@example.org"]]
        later(3)
        queue.send_due()
    assert [one.rcpt_tos for one in mailbox.envelopes] == [["eleni@example.org"], ["grey@example.org"]]
    assert "550 no such user; it is given up" in caplog.text and office.waiting == 0


def test_a_letter_is_given_up_after_days_and_a_damaged_file_is_put_aside(office, caplog, later):
    queue = office.post(LETTER)
    (office.root / "data/mail/0.json").write_text('{"to": "cut')
    later(GIVE_UP_DAYS * 86400 - 4000)
    queue.send_due()
    assert (office.waiting, caplog.text.count("will be tried again")) == (1, 1) and "put aside" in caplog.text
    later(8000)
    queue.send_due()
    assert office.waiting == 0 and "given up" in caplog.text
    assert (office.root / "data/mail").stat().st_mode & 0o077 == 0


@pytest.mark.parametrize(
    ("address", "sent_as", "needs_smtputf8"),
    [
        ("eleni@παράδειγμα.δοκιμή", "eleni@xn--hxajbheg2az3al.xn--jxalpdlp", False),
        ("jan@Faß.example", "jan@xn--fa-hia.example", False),
        ("ελένη@example.org", "ελένη@example.org", True),
        ("jose\u0301@example.org", "jos\u00e9@example.org", True),
        ("संपर्क@उदाहरण.परीक्षा", "संपर्क@xn--p1b6ci4b4b3a.xn--11b5bs3a9aj6g", True),
    ],
)
@pytest.mark.parametrize("has_smtputf8", [True, False])
def test_addresses_outside_ascii(office, caplog, address, sent_as, needs_smtputf8, has_smtputf8):
    with office.server(enable_SMTPUTF8=has_smtputf8) as mailbox:
        office.post(LETTER._replace(to=address))
    assert office.waiting == 0
    if needs_smtputf8 and not has_smtputf8:
        assert not mailbox.envelopes and "lacks SMTPUTF8" in caplog.text
    else:
        (envelope,) = mailbox.envelopes
        assert (envelope.rcpt_tos, envelope.letter["To"], envelope.smtp_utf8) == ([sent_as], sent_as, needs_smtputf8)


@pytest.mark.parametrize("text", ["a@b.org, c@d.org", "a@b.org\nBcc: c@d.org", "a\u2028b@c.org", "a\u202e@b.org", "a@"])
def test_what_is_no_single_address_is_refused(text):
    assert not is_address(text)


def test_queued_mail_outlasts_a_restart_and_a_mail_server_that_is_down(tmp_path):
    office = Office(make_library(tmp_path))
    office.config()
    (tmp_path / "collections").mkdir(exist_ok=True)
    (tmp_path / "collections/theses.toml").write_text('deposit = true\ntypes = ["thesis"]')
    with serving(tmp_path) as server:
        author = Person(server).begin("Patient", email="ελένη@παράδειγμα.δοκιμή")
        eventually(lambda: "will be tried again" in server.log)
    with serving(tmp_path) as server:
        eventually(lambda: "will be tried again" in server.log)
        with office.server(enable_SMTPUTF8=True) as mailbox:
            eventually(lambda: office.waiting == 0, 120)
    (envelope,) = mailbox.envelopes
    assert author.code in envelope.letter.get_content()
