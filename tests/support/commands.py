"""A library and its commands, run in this process, which is quicker than `running.zakros`."""

from pathlib import Path
from typing import NamedTuple

from click.testing import CliRunner

from tests.support.marc import UTF8_LEADER, iso2709
from zakros import Library
from zakros.app.maintenance.check import problems
from zakros.app.workspace import Workspace
from zakros.cli import zakros
from zakros.model.errors import ZakrosError


def book(number, title, *lines, status="n"):
    return iso2709(f"001 {number}", *lines, f"245 00$a{title}", leader=status + UTF8_LEADER[1:])


def books(**titles):
    return b"".join(book(number, title) for number, title in titles.items())


def deletion(number):
    return iso2709(f"001 {number}", leader="d" + UTF8_LEADER[1:])


class Said(NamedTuple):
    out: str
    err: str


class Desk:
    def __init__(self, folder, root=None):
        """Makes a library in the folder, unless `root` names one."""
        self.folder, self.root = Path(folder), root or Path(folder, "library")
        if root is None:
            Library.create(self.root)
        self.workspace = Workspace(self.root)
        self.store = self.workspace.store

    def run(self, *arguments, status=0):
        done = CliRunner().invoke(zakros, ["-C", str(self.root), *map(str, arguments)])
        refusal = done.exception if isinstance(done.exception, ZakrosError) else ""
        if not isinstance(done.exception, ZakrosError | SystemExit | None):
            raise done.exception
        assert done.exit_code == status, (done.output, refusal)
        self.workspace.fresh_config()
        return Said(done.stdout, f"{done.stderr}{refusal}")

    def file(self, content, name="export"):
        (path := self.folder / name).parent.mkdir(exist_ok=True, parents=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def load(self, content, *flags, name="books", status=0):
        return self.run("load", name, self.file(content), *flags, status=status)

    def titles(self, name="books"):
        return {record.id: record.fields["title"][0][0].text for record in self.store.records(name)}

    def found(self, query, name="books"):
        return sorted(record.id for record in Library(self.root).search(query, name, limit=1000).records)

    def problems(self):
        return list(problems(self.root, lambda note: None))
