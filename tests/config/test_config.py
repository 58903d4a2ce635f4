import pytest

from zakros.config.configuration import load_config
from zakros.config.settings.reading import ConfigError


def configured(folder, library="", maps="", encoding="utf-8"):
    (folder / "collections").mkdir()
    (folder / "zakros.toml").write_text(library, encoding)
    (folder / "collections" / "maps.toml").write_text(maps, encoding)
    return load_config(folder)


@pytest.mark.parametrize(
    ("file", "text", "said"),
    [
        ("library", 'langauges = ["en"]', ["zakros.toml", "langauges", "languages"]),
        ("library", "[server]\nhttp_prot = 1", ["zakros.toml", "server.http_prot", "http_port"]),
        ("library", '[server]\nhttp_port = "80"', ["server.http_port", "whole number"]),
        ("library", "name = Maps", ["zakros.toml", "line 1"]),
        ("maps", 'engine = "tantivi"', ["maps.toml", "engine", "tantivy"]),
        ("maps", "[fields.scale]\nhiden = true", ["maps.toml", "fields.scale.hiden", "hidden"]),
        ("maps", "fields = 3", ["maps.toml", "fields", "table"]),
    ],
)
def test_a_mistake_is_one_line_with_its_file_its_key_and_the_nearest_valid_one(tmp_path, file, text, said):
    with pytest.raises(ConfigError) as refusal:
        configured(tmp_path, **{file: text})
    assert all(part in str(refusal.value) for part in said) and "\n" not in str(refusal.value)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_reads_as_any_editor_saves_it(tmp_path, encoding):
    config = configured(tmp_path, maps='label = "Maps#Χάρτες"\r\n', encoding=encoding)
    assert [(text.lang, text.text) for text in config.collection("MAPS").label] == [("en", "Maps"), ("el", "Χάρτες")]


def test_a_collection_takes_the_shared_defaults_and_its_own_order(tmp_path):
    defaults = '[defaults]\nengine = "tantivy"\n[defaults.fields.shelf]\nhidden = true'
    own = 'order = ["scale"]\n[fields.shelf]\n[fields.title]\n[fields.scale]'
    maps = configured(tmp_path, defaults, own).collection("maps")
    assert (maps.settings.engine, list(maps.fields)) == ("tantivy", ["scale", "title", "shelf"])
    assert list(maps.description.fields) == ["scale", "title"]
