"""Zakros as users install it, outside the checkout and without the tests' packages: `make test-install`."""

import re
import subprocess
import sys

import pytest

from tests.support import running
from tests.support.needs import ROOT, program
from tests.support.sru_requests import search
from tests.support.yaz import Zoom


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def venv(tmp_path_factory):
    folder = tmp_path_factory.mktemp("venv")
    run(sys.executable, "-m", "venv", "--without-pip", folder)
    return folder


def wheel(folder):
    run(sys.executable, "-m", "build", "--wheel", "--outdir", folder, ROOT)
    return next(folder.glob("*.whl"))


def git_url(folder):
    program("git")
    return f"git+{ROOT.as_uri()}"


@pytest.fixture(params=[wheel, git_url])
def installed(request, venv, tmp_path, monkeypatch):
    pip = [sys.executable, "-m", "pip", "--python", venv / "bin" / "python", "-q"]
    run(*pip, "install", "--no-compile", "-c", ROOT / "constraints.txt", request.param(tmp_path))
    for name in ("catalog", "gateway", "indexer"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('a file of the user was imported')")
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PYTHONPATH", raising=False)
    monkeypatch.setattr(running, "ZAKROS", [venv / "bin" / "zakros"])
    yield venv
    run(*pip, "uninstall", "-y", "zakros")


def test_the_demo_answers_on_every_protocol(installed, tmp_path):
    with running.serving(tmp_path, command="demo") as server, Zoom(server.z3950_port) as zoom:
        found = zoom.count("@attr 1=4 Κρήτη")
        assert found and found == search(server, "title = Κρήτη", "/sru").count
        assert b"<dc:title" in server.get("/oai", verb="ListRecords", metadataPrefix="oai_dc")
        assert "Κρήτη" in server.get("/search", q="Κρήητ").decode()
        home = server.get("/", lang="el").decode()
        assert "Αναζήτηση" in home
        for path in ("/deposit", "/thesaurus", *re.findall(r'href="([^"]+\.css[^"]*)"', home)):
            assert server.request(path).status == 200, path


def test_every_module_imports_with_the_declared_dependencies(installed):
    script = """
import importlib, importlib.metadata
for file in importlib.metadata.files("zakros"):
    if file.suffix == ".py" and file.stem != "__main__" and "opensearch" not in file.parts:
        print(importlib.import_module(".".join(file.with_suffix("").parts)).__file__)
"""
    files = run(installed / "bin" / "python", "-c", script).splitlines()
    assert len(files) > 100 and all(file.startswith(str(installed)) for file in files)


def test_only_the_name_zakros_is_installed(installed):
    script = """
import importlib.metadata
from zakros import Library
print(*{file.parts[0] for file in importlib.metadata.files("zakros") if file.suffix == ".py"})
"""
    assert run(installed / "bin" / "python", "-c", script).split() == ["zakros"]
