"""The commands as a newcomer types them, mistakes included."""

import os
import re
import signal
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.needs import program
from tests.support.oai import mock_provider
from tests.support.pages import rfc1807
from tests.support.running import ZAKROS, make_library, zakros
from zakros import Library
from zakros.app.workspace import Workspace
from zakros.cli import main
from zakros.model.record import Record
from zakros.model.text import plain

BOOKS = "id,title\nm1,Old maps\n-x,Dashes\nUOC//t 1,Slashes\n"
LATIN_1 = os.fsdecode(b"caf\xe9")


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """In this process, and in a folder that holds books.csv and the library `lib`."""
    monkeypatch.chdir(tmp_path)
    Path("books.csv").write_text(BOOKS)
    make_library("lib", books="books.csv")

    def run(*arguments, status=0):
        monkeypatch.setattr(sys, "argv", ["zakros", *arguments])
        with pytest.raises(SystemExit) as ended:
            main()
        out, err = capsys.readouterr()
        code = ended.value.code
        assert (1 if isinstance(code, str) else code) == status, (code, out, err)
        return out, err + (code if isinstance(code, str) else "")

    return run


def test_each_mistake_is_named_and_changes_nothing(run):
    Path("junk.txt").write_text("hello\n")
    Path("empty").mkdir()
    Path(f"{LATIN_1}.csv").write_text(BOOKS)
    refused = {
        "status": ". is not a Zakros library: it has no zakros.toml; name one with `zakros -C DIR`",
        "init lib": "lib is already a library",
        "init books.csv": "books.csv is a file; name a folder",
        "init new --languages english": "'english' is not a language code",
        "-C lib load new missing.csv": "missing.csv: no such file",
        "-C lib load new junk.txt": "junk.txt: unknown format",
        "-C lib load new empty": "empty: it holds no file in a known format",
        "-C lib load new books.csv --format cvs": "did you mean csv?",
        "-C lib load new books.csv --encoding greek1": "unknown encoding greek1",
        "-C lib load books.csv books.csv": "'books.csv' cannot name a collection",
        "-C lib load ../up books.csv": "cannot name a collection",
        "-C lib load Default books.csv": "a meaning of its own",
        "-C lib delete boks m1": "did you mean books?",
        "-C lib delete books m1 m2": "no record m2; nothing was withdrawn",
        "-C lib delete books \x1b[31m": "no record \\x1b[31m",
        f"-C lib delete books {LATIN_1}": "caf\\udce9: this is not utf-8 text",
        f"-C lib attach books {LATIN_1} junk.txt": "this is not utf-8 text",
        "-C lib attach books m1 missing.pdf": "missing.pdf: No such file",
        "-C lib search title=": "the query ends too soon",
        "-C lib search titel=maps": "Unsupported index: titel; did you mean title?",
        "-C lib search @attr=4": "a PQF query needs --pqf",
        "-C lib follow new junk.txt": "`zakros load --format`",
        f"-C lib follow new {LATIN_1}.csv": "a name that is not UTF-8",
        "-C lib connect new books": "must look like z3950://",
        "-C lib harvest new books": "must look like https://",
        "-C lib thesaurus load books.csv": "books.csv: line 1: not valid Turtle",
        "-C lib thesaurus load empty": "it holds no file named *.ttl",
    }
    for line, message in refused.items():
        out, err = run(*line.split(), status=1)
        assert (out, message in err) == ("", True), (line, err)
    for line, message in {"lod": "did you mean load?", "status -C lib": "-C goes before the command"}.items():
        assert message in run(*line.split(), status=2)[1]
    assert Library("lib").collections() == ["books"]
    assert Workspace("lib").store.head() == 3
    assert not Path("new").exists()


def test_a_wrong_key_is_named_with_its_file(run):
    Path("lib/collections/books.toml").write_text('labl = "Books"')
    assert run("-C", "lib", "status", status=1)[1].endswith("books.toml: unknown key labl; did you mean label?")


def test_odd_names_and_ids(run):
    assert "zakros -C 'my library' load" in run("init", "my library", "--languages", "en, de")[0]
    run("init", LATIN_1)
    assert run("-C", LATIN_1, "load", "Βιβλία", "books.csv", "--format", "CSV")[0].startswith("Βιβλία: 3 added")
    assert run("-C", LATIN_1, "delete", "ΒΙΒΛΊΑ", "--", "-x", "UOC//t 1")[0] == "Βιβλία: 2 withdrawn\n"
    assert run("-C", LATIN_1, "search", "cql.allRecords=1")[0] == "1 record\nΒιβλία\tm1\tOld maps\n"


def test_many_notes_are_summed_up_but_every_reject_is_told(run):
    Path("many").mkdir()
    for number in range(30):
        Path(f"many/{number:02}.csv").write_text(f"id,title\nsame,Book {number}\na,b,c\n")
        Path(f"many/{number:02}.txt").write_text("hello\n")
    out, err = run("-C", "lib", "load", "many", "many")
    assert out.startswith("many: 30 added, 30 rejected")
    assert len(re.findall(r"(?m)^many/\d\d.csv: line 3: rejected", err)) == 30
    assert len(err.splitlines()) == 30 + 3 * (5 + 1) + 2
    assert "24 more like: id same is repeated" in err
    notes = Path(re.search(r"all 90 notes are in (.*)", err)[1]).read_text()
    assert [notes.count(words) for words in ("read as csv", "is repeated", "skipped")] == [30, 29, 30]


def test_a_few_notes_leave_no_file(run):
    assert run("-C", "lib", "load", "books", "books.csv")[1] == "books.csv: read as csv, utf-8\n"
    assert not Path("lib/data/notes").exists()


def test_replace_names_the_deposits_that_it_withdraws(run):
    with Workspace("lib").store.write() as writer:
        writer.put("books", Record("2026-03-25-7", {"title": [plain("A thesis")]}, format="deposit"))
    Path("books.csv").write_text("id,title\nm1,Old maps\n")
    out, err = run("-C", "lib", "load", "books", "books.csv", "--replace")
    assert "3 withdrawn" in out
    assert err.endswith("deposited or entered here, which a librarian can restore at /review: 2026-03-25-7\n")


def test_a_collection_without_its_engine_does_not_stop_a_search(run, monkeypatch):
    monkeypatch.delenv("ZAKROS_OPENSEARCH_URL", raising=False)
    assert "not yet searchable" in run("-C", "lib", "load", "far", "books.csv", "--engine", "opensearch")[1]
    out, err = run("-C", "lib", "search", "maps")
    assert (out, err[:5]) == ("1 record\nbooks\tm1\tOld maps\n", "far: ")


def test_a_harvest_of_several_pages_is_indexed_once(run, monkeypatch):
    stored = []
    monkeypatch.setattr(Workspace, "update_index", lambda self, name, *others: stored.append(self.store.count(name)))
    with mock_provider() as provider:
        run("-C", "lib", "harvest", "copy", provider.url)
    assert (len(provider.list_requests) > 1, stored) == (True, [5])


def test_a_thesaurus_from_a_folder(run):
    Path("skos").mkdir()
    Path("skos/README.txt").write_text("Read me.")
    for code, label in {"en": "map", "el": "χάρτης"}.items():
        Path(f"skos/{code}.ttl").write_text(
            f'<urn:a:1> <http://www.w3.org/2004/02/skos/core#prefLabel> "{label}"@{code} .'
        )
    run("-C", "lib", "thesaurus", "load", "skos")
    assert "Old maps" in run("-C", "lib", "search", "title =/expand/stem χάρτης")[0]


def test_ctrl_c_while_indexing_says_that_the_records_are_stored(run, monkeypatch):
    with monkeypatch.context() as patched:
        patched.setattr(Workspace, "update_index", lambda *arguments: signal.raise_signal(signal.SIGINT))
        assert "the changes are stored" in run("-C", "lib", "load", "new", "books.csv", status=1)[1]
    assert Library("lib").search("maps", ["new"]).count == 1


def test_ctrl_c_while_reading_loads_nothing(run):
    os.mkfifo("pipe")
    with subprocess.Popen([*ZAKROS, "-C", "lib", "load", "new", "books.csv", "pipe"], stderr=subprocess.PIPE) as load:
        with Path("pipe").open("w"):  # it opens once the load has read books.csv
            load.send_signal(signal.SIGINT)
            err = load.stderr.read()
        assert (load.wait(), err.split()[-1], b"Traceback" in err) == (1, b"Aborted!", False)
    assert Workspace("lib").store.count("new") == 0


def test_output_that_cannot_be_written(run):
    export = [*ZAKROS, "-C", "lib", "export", "books", "--format", "ris"]
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing, "w") as closed_pipe, Path("/dev/full").open("w") as full:
        for stream, message in ((closed_pipe, b""), (full, b"zakros: No space left on device\n")):
            done = subprocess.run(export, stdout=stream, stderr=subprocess.PIPE)
            assert (done.returncode, done.stderr) == (1, message)
    Path("greek.txt").write_text(rfc1807("g1", title="Χάρτες"))
    done = zakros("lib", "load", "α", "greek.txt", env={**os.environ, "PYTHONIOENCODING": "latin-1"})
    assert done.stdout.startswith("\\u03b1: 1 added")


def test_a_read_only_folder(run):
    subprocess.run(["chmod", "-R", "a-w", "lib"], check=True)
    unprivileged = [program("setpriv"), "--bounding-set", "-dac_override"] if os.geteuid() == 0 else []
    done = subprocess.run([*unprivileged, *ZAKROS, "-C", "lib", "load", "new", "books.csv"], capture_output=True)
    assert done.returncode == 1
    assert re.fullmatch(rb"zakros: \S*lib/data\S*: .*", done.stderr.splitlines()[-1])


def test_a_port_in_use(run):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        done = zakros("lib", "serve", "--z3950-port", 0, "--http-port", port, status=1)
    assert f"port {port}: Address already in use; choose another with --http-port" in done.stderr
