"""The manual's pages, run and checked against the product."""

import contextlib
import dataclasses
import re
import shlex
import subprocess
import tomllib
import typing

import click
import pytest
import tomlkit

from tests.support.needs import ROOT, program, shared
from tests.support.running import ZAKROS, free_ports, make_library, serving
from tests.support.yaz import Refused, Zoom
from tests.support.zebra import serving_zebra
from zakros import Library
from zakros.cli import zakros
from zakros.config.configuration import load_config
from zakros.config.settings.collection import CollectionSettings, FieldSettings
from zakros.config.settings.library import LibrarySettings, ServerSettings

DOCS = ROOT / "docs"
SERVE = re.compile(r"zakros -C (\w+) serve.*\n")


def blocks(page):
    return re.findall(r"(?ms)^```(sh|text|toml)\n(.*?)^```", page)


def sections(name):
    """Each heading's own text."""
    return dict(re.findall(r"(?ms)^#{2,3} (.*?)\n(.*?)(?=^#{2,3} |\Z)", (DOCS / name).read_text()))


def edit_toml(folder, block):
    """As a reader would put these keys in the file that the first line names."""

    def update(old, new):
        for key, value in new.items():
            if isinstance(old.get(key), dict):
                update(old[key], value)
            else:
                old[key] = value

    file = folder / block.split()[1]
    table = tomllib.loads(file.read_text()) if file.exists() else {}
    update(table, tomllib.loads(block))
    file.write_text(tomlkit.dumps(table))


def follow_page(page, folder, serve=None):
    """Runs each sh block. A text block is how the output of the one before it ends."""
    prelude, output = f'zakros() {{ {shlex.join(ZAKROS)} "$@"; }}\n', ""
    assert "text" in dict(blocks(page))
    for kind, block in blocks(page):
        if kind == "text":
            assert output.endswith(block), output
        elif kind == "toml":
            edit_toml(folder, block)
        elif command := SERVE.fullmatch(block):
            serve(folder / command[1])
        else:
            done = subprocess.run(["bash", "-ec", prelude + block], cwd=folder, capture_output=True, text=True)
            assert done.returncode == 0, done.stderr
            output = done.stdout


def test_the_tutorial(tmp_path):
    program("yaz-client"), program("curl")
    ports = free_ports()
    page = (DOCS / "tutorial.md").read_text().replace(":2100", f":{ports[0]}").replace(":8080", f":{ports[1]}")
    with contextlib.ExitStack() as stack:
        follow_page(page, tmp_path, lambda library: stack.enter_context(serving(library, ports=ports)))
    assert load_config(tmp_path / "town").settings.server.host == "0.0.0.0"
    assert set(Library(tmp_path / "town").record("books", "b3").fields) == {"title", "author", "date", "subject"}


def test_moving_from_zebra(tmp_path):
    page = (DOCS / "moving-from-zebra.md").read_text()
    queries = re.findall(r"(?m)^\| `(@attr .*?)` \| (.*?) \| (.*?) \|", page)
    original, ports = shared("data/marc21/gpo-2000.mrc"), free_ports()

    def answers(port):
        with Zoom(port, "biblios") as zoom:
            for query, *_ in queries:
                try:
                    yield str(zoom.count(query))
                except Refused as refusal:
                    yield f"diagnostic {refusal.number}"

    with serving_zebra(tmp_path / "zebra", original, "biblios") as zebra, contextlib.ExitStack() as stack:
        page = page.replace(":9999", f":{zebra.port}")
        follow_page(page, tmp_path, lambda library: stack.enter_context(serving(library, ports=ports)))
        assert list(zip(answers(zebra.port), answers(ports[0]), strict=True)) == [row[1:] for row in queries] != []
    assert (tmp_path / "biblios.mrc").read_bytes() == original.read_bytes()


def test_the_thesaurus_page(tmp_path):
    page, _, central = (DOCS / "thesaurus.md").read_text().partition("## A central thesaurus")
    follow_page(page, tmp_path)
    library = Library(tmp_path / "lab")
    relations = re.findall(r"(?m)^\| [^|]+ \| `(=\S*)` \|", page)
    assert [library.search(f"subject {relation} μετασεισμός").count for relation in relations] == [0, 1, 1, 2, 1]
    edit_toml(tmp_path / "lab", dict(blocks(central))["toml"])
    assert load_config(tmp_path / "lab").settings.thesaurus.central


def commands(group=zakros, above=()):
    context = click.Context(group)
    for name in group.list_commands(context):
        command = group.get_command(context, name)
        if isinstance(command, click.Group):
            yield from commands(command, (*above, name))
        else:
            yield " ".join((*above, name)), command


def test_every_command_has_its_arguments_flags_and_choices():
    written = {name: text for name, text in sections("commands.md").items() if name.islower()}
    assert sorted(written) == sorted(dict(commands()))
    for name, command in commands():
        text, usage = written[name], command.collect_usage_pieces(click.Context(command))[1:]
        assert f"`{' '.join(('zakros', name, *usage))}`" in text
        options = [one for one in command.params if isinstance(one, click.Option) and not one.hidden]
        assert set(re.findall(r"`(--[\w-]+)", text)) == {one.opts[0] for one in options}, name
        assert [choice for one in options for choice in getattr(one.type, "choices", ()) if choice not in text] == []


@pytest.mark.parametrize(
    ("heading", "shape"),
    [
        ("The library", LibrarySettings),
        ("Server", ServerSettings),
        ("A collection", CollectionSettings),
        ("Fields", FieldSettings),
    ],
)
def test_every_key_is_documented_with_its_default(heading, shape):
    rows = dict(re.findall(r"(?m)^\| `\[?(\w+)\]?` \|(.*)", sections("configuration.md")[heading]))
    assert sorted(rows) == sorted(key.name for key in dataclasses.fields(shape))
    for key, hint in typing.get_type_hints(shape).items():
        table = next(filter(dataclasses.is_dataclass, (hint, *typing.get_args(hint))), None)
        if table and (pages := re.findall(r"\]\(([\w-]+\.md)", rows[key])):
            text = "".join((DOCS / page).read_text() for page in pages)
            assert [
                one.name for one in dataclasses.fields(table) if not re.search(rf"`{one.name}`|\n{one.name} =", text)
            ] == []
        elif table:
            assert table in (ServerSettings, CollectionSettings, FieldSettings)
        elif shape is not FieldSettings:
            cell, default = rows[key].split("|")[0].strip(" `"), getattr(shape(), key)
            expected = list(default) if isinstance(default, tuple) else default
            assert tomllib.loads(f"key = {cell}")["key"] == expected if cell else not default, key


def test_the_examples_of_configuration(tmp_path):
    make_library(tmp_path)
    for _, block in blocks((DOCS / "configuration.md").read_text()):
        edit_toml(tmp_path, block)
    theses = load_config(tmp_path).collection("theses")
    assert (theses.hidden, theses.field("tutor").use) == ({"price"}, (5001,))


@pytest.mark.parametrize("page", [ROOT / "README.md", *sorted(DOCS.glob("*.md"))], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    broken = []
    for file, anchor in re.findall(r"\]\((?!\w+:)([^)#\s]*)#?([^)\s]*)\)", page.read_text()):
        target = page.parent / file if file else page
        headings = re.findall(r"(?m)^#+ (.*)", target.read_text()) if anchor and target.exists() else []
        anchors = {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}
        if not target.exists() or anchor not in {"", *anchors}:
            broken.append(f"{file}#{anchor}")
    assert broken == []
