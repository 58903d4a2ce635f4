"""Object types, on the examples of docs/types.md and docs/deposit.md."""

import re
import shlex
from dataclasses import fields

import pytest

from tests.support.files import pdf, scans, zipped
from tests.support.needs import ROOT
from tests.support.running import zakros
from zakros.config.configuration import load_config
from zakros.config.settings.collection import FieldSettings
from zakros.config.settings.object_type import FileSettings, RelationSettings, TypeFieldSettings, TypeSettings
from zakros.config.settings.reading import ConfigError
from zakros.deposit.checking import type_problems
from zakros.deposit.files.page_order import order_pages
from zakros.deposit.form import Form, blank_record
from zakros.model.record import Link, Record
from zakros.model.text import Text, plain
from zakros.store.store import Store

TYPES, DEPOSIT = ((ROOT / "docs" / name).read_text("utf-8") for name in ("types.md", "deposit.md"))


@pytest.fixture
def root(tmp_path):
    for name, text in re.findall(r"```toml\n# (\S+)\n(.*?)```", TYPES + DEPOSIT, re.DOTALL):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text, "utf-8")
    return tmp_path


def test_the_manual_lists_the_shipped_types_and_every_key(root):
    rows = {tuple(re.findall(r"`(.+?)`", line)) for line in TYPES.splitlines() if line.startswith("|")}
    (root / "types" / "thesis.toml").unlink()
    for name, one in load_config(root).types.items():
        assert name == "poster" or (name, *one.ancestors[:1], *one.settings.files, *one.settings.children) in rows
    keys = {
        key.name for kind in (TypeSettings, TypeFieldSettings, FileSettings, RelationSettings) for key in fields(kind)
    }
    assert {key for key in keys - {key.name for key in fields(FieldSettings)} if f"`{key}`" not in TYPES} == set()


def test_an_heir_changes_single_keys(root):
    thesis = load_config(root).types["thesis"]
    supervisor = thesis.settings.fields["supervisor"]
    assert supervisor.mandatory and supervisor.repeatable and thesis.settings.fields["title"].mandatory
    assert thesis.label[0].text == "Thesis" and thesis.is_one_of(["work"])


def test_a_new_type_needs_no_code_from_its_form_to_its_mappings(root):
    config = load_config(root)
    posters = config.collection("posters")
    form = Form(config, posters, blank_record(config, posters.types["poster"]), None, librarian=True)
    shown = {
        one.input_name(column): [row.get(column, "") for row in one.rows]
        for one in form.inputs
        for column in one.columns
    }
    typed = shown | {"f.title@el": ["Κρήτη"], "f.printer@en": ["Aspiotis"], "f.shelf": ["Drawer 4"]}
    record = form.read(lambda name: typed.get(name, []))
    assert form.valid and record.fields["technique"] == [(Text("Offset", "en"), Text("Όφσετ", "el"))]
    assert posters.view(record, "short") == ("title", "printer")
    record.id = "p1"
    with Store(root).write() as writer:
        writer.put("posters", record)
    marc, dc = (zakros(root, "export", "posters", "--format", name).stdout for name in ("marcxml", "dc"))
    assert re.search(r'tag="264"[^>]*>\s*<subfield code="b">Aspiotis', marc)
    assert re.search(r"contributor[^>]*>Aspiotis", dc) and "Drawer" not in marc + dc


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('inherits = "wrok"', "did you mean work"),
        ('inherits = "odd"', "odd"),
        ('children = ["pages"]', "did you mean page"),
        ("fields.title.mandatroy = true", "did you mean mandatory"),
        ('fields.a = { values = ["x"], default = "y" }', "not among its values"),
        ('fields.a.marc = "5"', "502a"),
        ('files.pdf.media_types = ["pdf"]', "not a media type"),
        ('inherits = "work"\nviews.short = ["titel"]', "did you mean title"),
    ],
)
def test_a_mistake_in_a_type_names_its_file(text, said, root):
    (root / "types" / "odd.toml").write_text(text)
    with pytest.raises(ConfigError, match=rf"odd\.toml.*{said}"):
        load_config(root)


def test_records_are_checked_against_their_types(root):
    sound = {"title": [plain("A")], "printer": [plain("B")]}
    faulty = {"title": [plain("A"), plain("B")], "technique": [plain("Fresco")], "date": [plain("soon")]}
    with (store := Store(root)).write() as writer:
        writer.put("posters", Record("sound", sound))
        writer.put("posters", Record("faulty", faulty, links=(Link("advertises", "posters", "sound"),)))
    assert [line.removeprefix("posters: record faulty: ") for line in type_problems(load_config(root), store)] == [
        "title is not repeatable, but has 2 values",
        "date: “soon” names no year.",
        "printer is mandatory in a poster",
        "technique: “Fresco” is not one of the listed values",
        "its type does not allow the link advertises to sound",
    ]


def test_the_manuals_commands_and_page_orders(root):
    for name, content in {"thesis.pdf": pdf(), "scans.zip": scans(2), "site.zip": zipped({"index.html": "a"})}.items():
        (root / name).write_bytes(content)
    with (store := Store(root)).write() as writer:
        writer.put("theses", Record("t1", {"title": [plain("A")]}))
    for line in re.findall(r"^zakros (.*)", DEPOSIT, re.MULTILINE):
        zakros(root, *shlex.split(line), cwd=root, input="secret\nsecret\n", start_new_session=True)
    assert [one.format for one in store.get("theses", "t1").attachments] == ["pdf", "pages", "html"]
    plain_order, chapters = (example.split() for example in re.findall(r"`([^`]*\.tif)` \|", DEPOSIT))
    assert [order_pages(sorted(plain_order)), order_pages(chapters[::-1])] == [plain_order, chapters]


def test_a_field_added_to_an_inherited_type_is_shown(root):
    (root / "types" / "memo.toml").write_text('inherits = "report"\n[fields]\nroom = {}\ndonor = { hidden = true }')
    (root / "collections" / "memos.toml").write_text('types = ["memo"]')
    record = Record("1", {name: [plain("x")] for name in ("room", "title", "donor", "entry")}, type="memo")
    assert load_config(root).collection("memos").view(record, "full") == ("title", "room")
