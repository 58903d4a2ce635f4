"""A library of awkward records: markup in every value, odd ids, a hidden field and a collection behind a login."""

import base64

from tests.support.pages import rfc1807
from tests.support.running import make_library
from zakros.accounts.users import add_user
from zakros.app.workspace import Workspace
from zakros.store.store import Store

MARKUP = "<script>alert(1)</script><img src=x onerror=alert(1)>\"'><planted a='&amp;{{7*7}}%(x)s"
ODD_IDS = ["UOC//t1", "a/../b", "..", "50%2F", "q?x=1&y#z", "two words+", "Χάρτης/α", "back\\slash", "~2F", "<planted>"]
LINKS = [
    "URL:https://example.org/a?b=1&c=2",
    "URL:ftp://example.org/file",
    "URL:javascript:alert(1)",
    "URL:JaVaScRiPt://example.org/%0Aalert(1)",
    "URL:data:text/html,hello",
    "URL:file:///etc/hostname",
    "//example.org/relative",
]
READER = {"Authorization": "Basic " + base64.b64encode(b"ada:a long password").decode()}


def make_odd_library(folder):
    marked_up = dict.fromkeys(("title", "author", "keyword", "abstract", "date", "language", "shelf"), f"Trap {MARKUP}")
    records = {
        "odd": [
            *(rfc1807(record_id, title=f"Oddity number{number}") for number, record_id in enumerate(ODD_IDS)),
            rfc1807("markup", other_access=LINKS, **marked_up),
            rfc1807("formula", title="=HYPERLINK(1) formula", donor="Secretive"),
            rfc1807("three", title="Old maps#Παλαιοί χάρτες", title_ru="Старые карты", title_ar="خرائط قديمة"),
        ],
        "staff": [rfc1807("minutes", title="Confidential minutes", author="Clerk, Chief")],
    }
    for name, written in records.items():
        (folder / f"{name}.rfc1807").write_text("".join(written), "utf-8")
    library = make_library(folder / "library", **{name: folder / f"{name}.rfc1807" for name in records})
    replace_in(library / "collections/odd.toml", "[fields.donor]", "[fields.donor]\nhidden = true")
    replace_in(library / "collections/odd.toml", 'label = "odd"', f'label = """Odd {MARKUP}"""')
    replace_in(library / "collections/staff.toml", 'label = "staff"', 'label = "staff"\nlogin = true')
    Workspace(library).update_index("odd")  # or the first search would wait for a rebuild
    add_user(Store(library), "ada", "a long password", ["staff"], True)
    return library


def replace_in(file, old, new):
    text = file.read_text("utf-8")
    assert old in text
    file.write_text(text.replace(old, new, 1), "utf-8")
