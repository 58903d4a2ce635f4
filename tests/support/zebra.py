"""Other people's Z39.50 servers on loopback: a real Zebra, and yaz-ztest."""

import contextlib
import glob
import socket
import subprocess
from dataclasses import dataclass
from pathlib import Path

from tests.support.needs import missing, program
from tests.support.running import eventually, free_ports

_CONFIG = """\
profilePath: .:/usr/share/idzebra-2.0/tab
modulePath: {modules}
attset: bib1.att
attset: explain.att
recordType: grs.marcxml.marc21
encoding: utf-8
index: icu.idx
register: register:20G
memMax: 512
storeData: 1
"""
_YAZ_CQL = Path("/usr/share/yaz/etc/pqf.properties")
_MARC21_RULES = Path("/usr/share/idzebra-2.0/tab/marc21.abs")
_INDEXES = ("title", "creator", "subject", "date", "language")
_FRONT_END = f"""<yazgfs><server><config>zebra.cfg</config><cql2rpn>cql.properties</cql2rpn>
<retrievalinfo>
  <retrieval syntax="usmarc" name="F"/><retrieval syntax="xml" name="F"/>
  <retrieval syntax="xml" name="marcxml"><backend syntax="usmarc" name="F">
    <marc inputformat="marc" outputformat="marcxml" inputcharset="utf-8"/></backend></retrieval>
</retrievalinfo>
<explain xmlns="http://explain.z3950.org/dtd/2.0/"><indexInfo>
  {"".join(f'<index><map><name set="dc">{name}</name></map></index>' for name in _INDEXES)}
</indexInfo></explain></server></yazgfs>"""


@dataclass
class Target:
    port: int
    database: str
    process: subprocess.Popen

    @property
    def url(self):
        return f"z3950://127.0.0.1:{self.port}/{self.database}"


def index_with_zebra(folder, marc_file, database):
    modules = glob.glob("/usr/lib/*/idzebra-2.0/modules") or missing("idzebra-2.0 is not installed")
    (folder / "register").mkdir(parents=True)
    (folder / "zebra.cfg").write_text(_CONFIG.format(modules=modules[0]))
    for arguments in (["init"], ["-d", database, "update", str(marc_file)]):
        subprocess.run([program("zebraidx"), *arguments], cwd=folder, check=True, capture_output=True)


@contextlib.contextmanager
def serving_zebra(folder, marc_file, database="zebra"):
    """Indexes a file of MARC 21 in `folder`, and serves it over Z39.50."""
    index_with_zebra(Path(folder), marc_file, database)
    with _serving("zebrasrv", folder, database) as target:
        yield target


@contextlib.contextmanager
def serving_zebra_with_sru(folder, marc_file, charset="utf-8"):
    """With YAZ's own mapping of CQL. `charset` is that of the Z39.50 clients that negotiate none."""
    if not (_YAZ_CQL.exists() and _MARC21_RULES.exists()):
        missing("the tables of YAZ and Zebra are not installed")
    folder.mkdir()
    (folder / "marc21.abs").write_text(f"encoding utf-8\n{_MARC21_RULES.read_text()}")  # or it reads Latin-1
    index_with_zebra(folder, marc_file, "zebra")
    (folder / "cql.properties").write_text(_YAZ_CQL.read_text().replace("= 1=30", "= 1=31"))  # Zebra's year
    (folder / "gfs.xml").write_text(_FRONT_END)
    (folder / "zebra.cfg").write_text((folder / "zebra.cfg").read_text().replace("utf-8", charset))
    with _serving("zebrasrv", folder, "zebra", "-f", "gfs.xml") as target:
        yield target


@contextlib.contextmanager
def serving_ztest(folder):
    """A search for a number has that many hits, of the same 24 records."""
    (Path(folder) / "dummy-words").write_text("ALPHA:3\nBETA:2\nGAMMA:1\n")  # it exits on a scan without this file
    with _serving("yaz-ztest", folder, "Default") as target:
        yield target


@contextlib.contextmanager
def _serving(name, folder, database, *flags):
    (port,) = free_ports(1)
    # -S keeps it to one process, so that killing or stopping `Target.process` takes its connections too.
    command = [program(name), "-S", "-v", "none", *flags, f"tcp:127.0.0.1:{port}"]
    process = subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL)
    try:
        eventually(lambda: listens(port))
        yield Target(port, database, process)
    finally:
        process.kill()
        process.wait()


def listens(port):
    with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", port)):
        return True
