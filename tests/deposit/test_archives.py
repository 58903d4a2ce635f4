import contextlib
import random
import stat
import struct
import tarfile
import zipfile

import pytest

from tests.support.files import tarred, zipped
from zakros.deposit.files.archives import MOST_MEMBERS, unpack
from zakros.model.refusal import Refusal
from zakros.store.files import FileStore

PAGES = {"1.tif": b"one", "2.tif": b"two"}


@pytest.fixture
def unpacked(tmp_path):
    def read(content, limit=1 << 20):
        (tmp_path / "archive").write_bytes(content)
        files = FileStore(tmp_path / "out")
        return {
            one.name: files.path(one.digest).read_bytes() for one in unpack(tmp_path / "archive", files, limit, ["el"])
        }

    return read


def special(kind):
    info = tarfile.TarInfo("odd")
    info.type, info.linkname = kind, "1.tif"
    return tarred({"1.tif": b"one", info: b""})


def zip_link():
    info = zipfile.ZipInfo("odd")
    info.external_attr = stat.S_IFLNK << 16
    return zipped({info: "1.tif"})


def with_directory_field(content, offset, packed):
    at = content.index(b"PK\x01\x02") + offset
    return content[:at] + packed + content[at + len(packed) :]


HOSTILE = {
    "dots in a zip": (lambda: zipped({"a/../../x": "x"}), "leaves the archive"),
    "dots in a tar": (lambda: tarred({"../x": b"x"}), "leaves the archive"),
    "backslashes": (lambda: zipped({"..\\x": "x"}), "leaves the archive"),
    "absolute": (lambda: tarred({"/x": b"x"}), "leaves the archive"),
    "drive": (lambda: zipped({"C:\\x": "x"}), "leaves the archive"),
    "symbolic link": (lambda: special(tarfile.SYMTYPE), "odd is a link"),
    "hard link": (lambda: special(tarfile.LNKTYPE), "odd is a link"),
    "pipe": (lambda: special(tarfile.FIFOTYPE), "odd is a link"),
    "link in a zip": (zip_link, "odd is a link"),
    "zip bomb": (lambda: zipped({"a": bytes(5 << 20)}), "unpacks to more"),
    "tar bomb": (lambda: tarred({"a": bytes(5 << 20)}, "gz"), "unpacks to more"),
    "false size": (lambda: with_directory_field(zipped({"a": bytes(5 << 20)}), 24, struct.pack("<I", 9)), "damaged"),
    "too many": (lambda: zipped({f"{n}/": "" for n in range(MOST_MEMBERS + 1)}), "more than 10000 files"),
    "too deep": (lambda: zipped({"a/" * 40 + "x": "x"}), "too long"),
    "twice": (lambda: zipped({"a/x": "1", "a//x": "2"}), "holds a/x twice"),
    "encrypted": (lambda: with_directory_field(zipped(PAGES), 8, b"\x01"), "encrypted"),
    "unbounded method": (lambda: zipped(PAGES, zipfile.ZIP_BZIP2), "ordinary zip"),
    "only litter": (lambda: zipped({".DS_Store": "x"}), "no files"),
    "cut tar": (lambda: tarred(PAGES)[:1100], "damaged"),
    "cut zip": (lambda: zipped(PAGES)[:-30], "damaged"),
    "no archive": (lambda: b"%PDF-1.4", "not a zip or tar"),
}


@pytest.mark.parametrize(("make", "said"), HOSTILE.values(), ids=HOSTILE)
def test_refused_with_nothing_left_behind(make, said, unpacked, tmp_path):
    with pytest.raises(Refusal, match=said):
        unpacked(make())
    assert [file.name for file in tmp_path.rglob("*") if file.is_file()] == ["archive"]


@pytest.mark.parametrize("compression", ["", "gz", "bz2", "xz"])
def test_tar_in_every_compression(compression, unpacked):
    assert unpacked(tarred({f"./{name}": content for name, content in PAGES.items()}, compression)) == PAGES


def test_what_an_operating_system_adds_is_ignored(unpacked):
    litter = ["__MACOSX/._1.tif", "._2.tif", ".DS_Store", "a/Thumbs.db", "desktop.ini", "1.tif:Zone.Identifier", "a/"]
    assert unpacked(zipped({**dict.fromkeys(litter, ""), **PAGES})) == PAGES


def test_names_from_a_greek_windows(unpacked):
    assert unpacked(zipped({"xxx1.tif": "a"}).replace(b"xxx", "σελ".encode("cp737"))) == {"σελ1.tif": b"a"}


@pytest.mark.parametrize("sound", [zipped(PAGES), tarred(PAGES)[:2600], tarred(PAGES, "xz")], ids=["zip", "tar", "xz"])
def test_a_damaged_archive_is_read_or_refused(sound, unpacked):
    chance = random.Random(1)
    for _ in range(100):
        damaged = bytearray(sound)
        damaged[chance.randrange(len(sound))] = chance.randrange(256)
        with contextlib.suppress(Refusal):
            assert 0 < len(unpacked(damaged)) <= len(PAGES)
