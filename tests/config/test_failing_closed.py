"""No mistake in a file, and no lost file, makes anything public."""

import pytest

from tests.support.processes import workers
from tests.support.running import eventually, make_library, serving, zakros
from zakros import Library
from zakros.app.workspace import Workspace
from zakros.config.settings.reading import ConfigError


@pytest.fixture
def root(tmp_path):
    (file := tmp_path / "books.csv").write_text("id,title,price\n1,Ledgers,9.99\n")
    return make_library(tmp_path / "library", books=file, maps=file)


def prepend(file, line):
    file.write_text(f"{line}\n{file.read_text()}")


def public(workspace):
    return [name for name, one in workspace.fresh_config().collections.items() if not one.settings.login]


@pytest.mark.parametrize("faulty", ["zakros.toml", "collections/maps.toml", "collections/new.toml", "types/new.toml"])
@pytest.mark.parametrize("mistake", ["lable = 1", "= not toml"])
def test_a_mistake_in_one_file_does_not_keep_another_from_applying(root, faulty, mistake, caplog):
    workspace = Workspace(root)
    (root / faulty).touch()
    prepend(root / faulty, mistake)
    prepend(root / "collections/books.toml", "login = true")
    assert public(workspace) == ["maps"] and faulty in caplog.text
    with pytest.raises(ConfigError):
        Workspace(root)


@pytest.mark.parametrize(
    "change",
    [
        "login = true\nlable = 1",
        "logn = true",
        "Login = true",
        "login = yes",
        'login = "true"',
        "fields.price.hiden = true",
    ],
)
def test_a_faulty_change_that_looks_like_a_restriction_closes_the_collection(root, change, caplog):
    workspace, file = Workspace(root), root / "collections/books.toml"
    good = file.read_text()
    prepend(file, change)
    assert public(workspace) == ["maps"] and "books will not be served" in caplog.text
    file.write_text(good)
    assert public(workspace) == ["books", "maps"]


def test_a_faulty_restriction_in_the_defaults_closes_every_collection(root):
    workspace = Workspace(root)
    (root / "zakros.toml").write_text("[defaults]\nlogin = true\nlable = 1\n")
    assert public(workspace) == []


def test_files_that_need_each_other_apply_beside_a_faulty_one(root):
    workspace = Workspace(root)
    prepend(root / "zakros.toml", "lable = 1")
    prepend(root / "collections/books.toml", 'login = true\ntypes = ["poster"]')
    (root / "types/poster.toml").write_text('inherits = "work"\n')
    assert public(workspace) == ["maps"] and "poster" in workspace.config.collection("books").types


@pytest.mark.parametrize("left", [None, "", "# A collection. A run"])
@pytest.mark.parametrize("seen", [True, False])
def test_a_load_under_a_lost_file_keeps_the_old_records_closed(root, tmp_path, left, seen, caplog):
    file = root / "collections/books.toml"
    file.write_text("login = true\n[fields.price]\nhidden = true\n")
    if seen:
        Workspace(root)
    file.unlink() if left is None else file.write_text(left)
    assert public(Workspace(root)) == ["maps"]
    (more := tmp_path / "more.csv").write_text("id,title\n2,More\n")
    Library(root).load("books", [more])
    workspace = Workspace(root)
    assert public(workspace) == ["maps"] and "login = false" in caplog.text
    assert workspace.config.collection("books").hidden == ({"price"} if seen else set())
    file.write_text(file.read_text().replace("login = true", "login = false"))
    assert public(workspace) == ["books", "maps"]


def test_an_empty_file_of_a_new_collection_closes_nothing_after_its_first_load(root, tmp_path):
    (root / "collections/fresh.toml").touch()
    Library(root).load("fresh", [tmp_path / "books.csv"])
    assert "fresh" in public(Workspace(root))


def test_an_emptied_library_file_keeps_its_defaults_closed_until_it_says_otherwise(root):
    (root / "zakros.toml").write_text("[defaults]\nlogin = true\n")
    Workspace(root)
    (root / "zakros.toml").write_text("")
    assert public(Workspace(root)) == []
    (root / "zakros.toml").write_text('name = "Open"\n')
    assert public(Workspace(root)) == ["books", "maps"]
    (root / "zakros.toml").write_text("")
    assert public(Workspace(root)) == ["books", "maps"]


def test_a_replaced_worker_has_the_latest_good_configuration(root):
    with serving(root) as server:
        assert server.request("/record/books/1").status == 200
        prepend(root / "collections/books.toml", "login = true")
        prepend(root / "zakros.toml", "lable = 1")
        eventually(lambda: server.request("/record/books/1").status != 200)
        prepend(root / "collections/books.toml", "lable = 1")
        [worker] = workers(server)
        worker.kill()
        eventually(lambda: workers(server) not in ([], [worker]))
        assert server.request("/record/maps/1").status == 200
        assert b"Ledgers" not in server.get("/record/books/1") + server.get("/sru/books", query="ledgers")
    zakros(root, "status", status=1)


@pytest.mark.parametrize("command", ["status", "check"])
def test_a_hidden_field_that_no_record_has_gets_a_warning(root, command):
    (root / "zakros.toml").write_text("[defaults.fields]\nprice.hidden = true\ncots.hidden = true\n")
    (root / "collections/books.toml").write_text("[fields]\ntitle.hidden = true\ntilte.hidden = true\n")
    said = [line for line in zakros(root, command).stderr.splitlines() if "no record has" in line]
    assert len(said) == 2 and "books.toml: fields.tilte" in said[0] and "did you mean title?" in said[0]
    assert "zakros.toml: defaults.fields.cots" in said[1]


def test_a_misspelt_facet_gets_a_warning(root):
    prepend(root / "collections/books.toml", 'facets = ["year", "price", "prise"]')
    [said] = zakros(root, "status").stderr.splitlines()
    assert "facets names prise" in said and "did you mean price?" in said
