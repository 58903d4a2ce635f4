import email
import email.policy

import pytest
from aiosmtpd.controller import Controller

from tests.support.person import PASSWORD, Person
from tests.support.running import free_ports, make_library, serving
from zakros.accounts.users import add_user
from zakros.store.store import Store

LIBRARY = """
languages = ["en", "el"]
[limits]
upload_bytes = 3145728
[mail]
host = "127.0.0.1"
port = {port}
sender = "library@example.org"
"""
COLLECTIONS = {
    "theses": 'deposit = true\ntypes = ["thesis", "book", "report", "memo"]',
    "maps": 'deposit = true\ntypes = ["map"]',
    "gifts": 'deposit = true\ntypes = ["map"]\ndeposit_terms = "The map is a gift."',
    "closed": 'types = ["report"]',
    "staff": 'deposit = true\nlogin = true\ntypes = ["report"]',
}
MEMO = """
inherits = "document"
[fields]
donor = { hidden = true }
shelf = { librarians_only = true, mandatory = true, translatable = false }
"""
MARC = """=LDR  00000nam a2200000 a 4500
=001  m1
=008  990101s1999    gr            000 0 eng d
=100  1\\$aPetraki, Eleni,$d1960-
=245  10$aOlive groves of Crette :$ba survey /$cEleni Petraki.
=650  \\0$aOlive$zGreece.
=999  \\\\$alocal
"""
MARC += "".join(
    f"""
=LDR  00000nam a2200000 a 4500
=001  {record_id}
=100  1\\$6880-01$aMarsh, Tom.
=245  10$6880-02$aSponges :$ba history.
=500  \\\\$aCosts {{dollar}}5.
=541  0\\$aSECRET donor
=700  1\\$aPetraki, Eleni.
=852  \\\\$aMain$xSECRET shelf
=856  40$uhttps://example.org/s$xSECRET password
=880  1\\$6100-01$aΜαρς, Τομ.
=880  10$6245-02$aΣφουγγάρια :$bιστορία.
"""
    for record_id in ("proposed", "copied", "fields", "raced", "phone")
)


class Mailbox:
    def __init__(self):
        self.letters = []

    async def handle_DATA(self, server, session, envelope):
        if "refused@example.org" in envelope.rcpt_tos:
            return "550 no such user"
        self.letters.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"

    def about(self, submission_id, to):
        return [one for one in self.letters if one["To"] == to and f" {submission_id} " in f"{one['Subject']} "]


@pytest.fixture(scope="module")
def smtp():
    controller = Controller(Mailbox(), "127.0.0.1", free_ports(1)[0], ready_timeout=60)
    controller.start()
    yield controller
    controller.stop()


@pytest.fixture(scope="module")
def desk(tmp_path_factory, smtp):
    """A server that takes deposits. The tests of one file share it, so each makes records of its own."""
    marc = tmp_path_factory.mktemp("marc") / "books.mrk"
    marc.write_text(MARC)
    root = make_library(tmp_path_factory.mktemp("desk"), books=marc)
    (root / "zakros.toml").write_text(LIBRARY.format(port=smtp.port))
    (root / "types").mkdir(exist_ok=True)
    (root / "types" / "memo.toml").write_text(MEMO)
    for name, text in COLLECTIONS.items():
        (root / "collections" / f"{name}.toml").write_text(f'engine = "tantivy"\n{text}')
    store = Store(root)
    add_user(store, "anna", PASSWORD, ["theses", "books", "staff"], email="anna@example.org")
    add_user(store, "boris", PASSWORD, ["theses"])
    add_user(store, "mapper", PASSWORD, ["maps"], email="mapper@example.org")
    add_user(store, "curator", PASSWORD, ["gifts"])
    add_user(store, "reader", PASSWORD, reader=True)
    with serving(root) as server:
        yield server


@pytest.fixture(scope="module")
def anna(desk):
    return Person(desk, "anna")


@pytest.fixture(scope="module")
def boris(desk):
    return Person(desk, "boris")


@pytest.fixture
def author(desk):
    return Person(desk)


@pytest.fixture
def stranger(desk):
    return Person(desk)


@pytest.fixture
def store(desk):
    return Store(desk.library)
