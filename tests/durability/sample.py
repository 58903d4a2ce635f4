"""A small invented library with one of everything that a library can hold, and what it answers."""

import tempfile
from pathlib import Path

from tests.support import files, marc
from tests.support.reading import rfc1807
from tests.support.thesaurus import NATURE, PREFIXES
from zakros.accounts.users import add_user
from zakros.app.loading import load_events, read_files
from zakros.app.thesaurus_loading import load_thesaurus
from zakros.app.workspace import Workspace
from zakros.deposit.attaching import attach
from zakros.deposit.submissions import Contact, Submission, Submissions
from zakros.deposit.uploads import add_file
from zakros.model.record import Attachment, Record, StoredFile
from zakros.model.text import Text

PASSWORD = "invented-password"
SOURCES = {
    "theses": {
        "theses.rfc1807": rfc1807(
            "T//1", "TITLE:: Earthquakes in Crete#Σεισμοί στην Κρήτη", "AUTHOR:: Doe, Jo", "KEYWORD:: earthquake"
        )
        + rfc1807("T//2", "TITLE:: Olive presses", "AUTHOR:: Roe, Al", "SHELF:: cellar")
        + rfc1807("T//3", "TITLE:: A mistake", "AUTHOR:: Roe, Al")
    },
    "books": {"books.mrc": b"".join(marc.books(["Maps of Crete", "Война и мир", "Globes"]))},
    "articles": {
        "a.bib": "@article{a1, title={Harbours of Crete}, author={Poe, Di}, year=2001}\n",
        "a.ris": "TY  - JOUR\nID  - a2\nTI  - 红楼梦\nPY  - 1990\nER  - \n",
        "a.csv": "id,title,year\na3,Lighthouses,1975\n",
    },
}
OWN_FILES = {
    "types/poster.toml": 'label = "Poster"\ninherits = "work"\n',
    "templates/static/own.css": "body { color: navy }\n",
    "art/logo.png": files.image(),
}


def make_sample(root):
    """Gives the workspace. `theses` is on Whoosh, and the others on Tantivy."""
    Workspace.create(root, ["en", "el"])
    _write(root, OWN_FILES)
    (root / "zakros.toml").write_text('name = "Invented library"\nlanguages = ["en", "el"]\nlogo = "art/logo.png"\n')
    workspace = Workspace(root)
    workspace.configure("theses", {"types": ["thesis"], "deposit": True, "fields": {"shelf": {"hidden": True}}})
    with tempfile.TemporaryDirectory() as folder:
        for name, sources in SOURCES.items():
            events = read_files(workspace, name, _write(Path(folder), sources))
            load_events(workspace, name, events, strict=True, engine="whoosh" if name == "theses" else "tantivy")
        load_thesaurus(workspace, _write(Path(folder), {"nature.ttl": PREFIXES + NATURE}), print)
    store = workspace.store
    with store.write() as writer:
        writer.withdraw("theses", "T//3")
    attach(store, "theses", "T//1", [_pdf(store.files, 1)], store.files)
    add_user(store, "librarian", PASSWORD)
    for number in (1, 2):
        submit(store, number)
    workspace.update_index("theses")
    store.database.close()
    return workspace


def submit(store, number):
    """A waiting thesis with a file, which would be published as wNUMBER."""
    submissions = Submissions(store)
    fields = {"title": [(Text(f"Waiting thesis {number}", "en"),)], "author": [(Text("Moe, Ed"),)]}
    record = Record(f"w{number}", fields, type="thesis")
    submission = Submission("theses", record, Contact("author@example.org"), state="waiting")
    submissions.create(submission)
    pending = submissions.files(submission.id)
    add_file(submissions, submission.id, _pdf(pending, 10 + number), pending)
    return submissions.get(submission.id)


def waiting(store):
    return Submissions(store).queue("waiting", ["theses"], 0, 1000)


def answers(server, ranked=True):
    """Replies that rest on each part of the library. A rebuild forgets withdrawn records, and so changes scores."""
    queries = ("cql.allRecords=1 sortBy title", "Crete" if ranked else "Crete sortBy title", "σεισμοι", "cellar")
    replies = [server.get("/sru", query=query, maximumRecords=50) for query in queries]
    replies += [server.get("/sru", operation="scan", version="1.2", scanClause='title==""')]
    for path in ("/collections/theses", "/record/theses/T%2F%2F1", "/thesaurus", "/static/own.css", "/logo"):
        with server.request(path) as response:
            assert response.status == 200, path
            replies.append(response.read())
    for port in (server.http_port, server.z3950_port):
        replies = [reply.replace(b"%d" % port, b"PORT") for reply in replies]
    return replies


def _pdf(folder, shade):
    stored = StoredFile("thesis.pdf", *folder.add([files.pdf(shade)]), "application/pdf")
    return Attachment("pdf", stored.name, (stored,))


def _write(folder, contents):
    for name, content in contents.items():
        (folder / name).parent.mkdir(exist_ok=True, parents=True)
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return [folder / name for name in contents]
