import pytest

from tests.support.person import PASSWORD, Person
from tests.support.running import serving
from tests.support.thesaurus import load_turtle, nature_library
from zakros import Library
from zakros.accounts.users import add_user
from zakros.app.workspace import Workspace

MARC = """=LDR  00000nam a2200000 a 4500
=001  m1
=245  10$aWaves.
=650  \\4$aTidal waves.
=650  \\0$aOlive$zGreece.
"""


@pytest.fixture(scope="session")
def nature(tmp_path_factory):
    """Tests share it. They leave the nature thesaurus and `books` alone, and make concepts and theses of their own."""
    folder = tmp_path_factory.mktemp("nature")
    workspace = nature_library(folder)
    (folder / "marc.mrk").write_text(MARC)
    Library(workspace.root).load("marc", [folder / "marc.mrk"], engine="tantivy")
    workspace.configure("theses", {"engine": "tantivy", "deposit": True, "types": ["thesis"]})
    many = "".join(f'<urn:many:{n}> skos:prefLabel "kind{n}"@en ; skos:broader <urn:many:all> .' for n in range(1001))
    load_turtle(workspace, f'<urn:many:all> skos:prefLabel "crete"@en, "Κρήτη"@el . {many}', "many.ttl")
    add_user(workspace.store, "chief", PASSWORD)
    add_user(workspace.store, "cataloguer", PASSWORD, ["theses"])
    with serving(workspace.root) as server:
        yield server


@pytest.fixture(scope="session")
def library(nature):
    return Workspace(nature.library)


@pytest.fixture(scope="session")
def chief(nature):
    return Person(nature, "chief")


@pytest.fixture(scope="session")
def cataloguer(nature):
    return Person(nature, "cataloguer")
