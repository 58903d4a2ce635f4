"""docs/marc.md against mapping.toml. To rewrite its table: python -m tests.catalog.marc.test_docs"""

import tomllib

from tests.support.marc import books
from tests.support.needs import ROOT
from tests.support.running import make_library, zakros
from zakros.model.fields import standard_fields

PAGE = ROOT / "docs" / "marc.md"
HEAD = "| field | shown and searched | only searched |\n| --- | --- | --- |\n"


def sources():
    """By field, the tags and subfields that are shown, and those that are only searched."""
    found = {}
    for tags, row in tomllib.loads((ROOT / "zakros/marc/mapping/mapping.toml").read_text()).items():
        for column, key in enumerate(("shown", "indexed")):
            for name, codes in row.get(key, {}).items():
                found.setdefault(name, ([], []))[column].append(f"{tags.replace(' ', ', ')} `{codes}`")
    return found


def with_current_table(page):
    rows = (f"| `{name}` | {' | '.join(map('; '.join, columns))} |\n" for name, columns in sorted(sources().items()))
    return page.partition(HEAD)[0] + HEAD + "".join(rows)


def test_the_table_is_current():
    assert PAGE.read_text() == with_current_table(PAGE.read_text())


def test_every_mapped_field_is_a_standard_one():
    assert set(sources()) <= set(standard_fields())


def test_the_examples_run(tmp_path):
    library = tmp_path / "library"
    make_library(library)
    (tmp_path / "catalogue.mrc").write_bytes(books(["Old maps"])[0])
    (tmp_path / "old.mrc").write_bytes(books(["Old maps", "Χάρτες"], encoding="cp737")[1])
    examples = [
        line.partition("#")[0].split()[1:] for line in PAGE.read_text().splitlines() if line.startswith("zakros ")
    ]
    for arguments in examples:
        zakros(library, *arguments, cwd=tmp_path)
    assert "Χάρτες" in zakros(library, "search", "χαρτες").stdout


if __name__ == "__main__":
    PAGE.write_text(with_current_table(PAGE.read_text()))
