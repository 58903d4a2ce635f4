"""What the source imports is installed with it. An import inside a function fails only when a reader gets there."""

import ast
import sys
import tomllib
from importlib import metadata

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.support.needs import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def imported():
    for folder in (ROOT / "zakros").iterdir():
        for file in [folder] if folder.suffix == ".py" else folder.resolve().rglob("*.py"):
            for node in ast.walk(ast.parse(file.read_text())):
                if isinstance(node, ast.Import):
                    yield from (alias.name.split(".")[0] for alias in node.names)
                elif isinstance(node, ast.ImportFrom) and not node.level:
                    yield node.module.split(".")[0]


def with_what_they_bring(requirements):
    names = set()
    for requirement in map(Requirement, requirements):
        if requirement.marker is None or requirement.marker.evaluate({"extra": ""}):
            names |= {
                canonicalize_name(requirement.name),
                *with_what_they_bring(metadata.requires(requirement.name) or ()),
            }
    return names


def test_every_import_of_the_source_is_a_declared_dependency():
    extras = PROJECT["optional-dependencies"]
    declared = with_what_they_bring([*PROJECT["dependencies"], *extras["opensearch"], *extras["oidc"]])
    providers = metadata.packages_distributions()
    modules = set(imported()) - sys.stdlib_module_names - {"zakros"}
    assert "lxml" in modules
    assert {one for one in modules if declared.isdisjoint(map(canonicalize_name, providers.get(one, ())))} == set()


def test_every_declared_dependency_is_pinned():
    pinned = {canonicalize_name(Requirement(line).name) for line in (ROOT / "constraints.txt").read_text().split()}
    assert with_what_they_bring([*PROJECT["dependencies"], *PROJECT["optional-dependencies"]["dev"]]) - pinned == set()
