"""Packs the sample library and a backup of it as tests/durability/format-N.tar.xz, for a new format version N.

Run `python -m tests.durability.make_fixture` once. The file of a released version is never made again.
"""

import tarfile
import tempfile
from pathlib import Path

from tests.durability.sample import make_sample
from zakros.app.maintenance.backup import back_up
from zakros.store.database import FORMAT_VERSION


def _anonymous(member):
    member.uid, member.gid, member.uname, member.gname = 0, 0, "", ""
    return member


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        workspace = make_sample(Path(folder, "library"))
        workspace.store.database.connection.execute("UPDATE thesaurus_files SET path = 'nature.ttl'")
        workspace.store.database.connection.execute("VACUUM")
        workspace.store.database.close()
        back_up(workspace.root, Path(folder, "backup"), print)
        with tarfile.open(Path(__file__).with_name(f"format-{FORMAT_VERSION}.tar.xz"), "x:xz") as archive:
            for name in ("library", "backup"):
                archive.add(Path(folder, name), name, filter=_anonymous)
