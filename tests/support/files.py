"""Small files and archives, made on the spot."""

import io
import re
import tarfile
import zipfile

from PIL import Image


def image(kind="PNG", shade=0, size=(60, 80), mode="L"):
    Image.new(mode, size, shade).save(written := io.BytesIO(), kind)
    return written.getvalue()


def pdf(shade=0):
    """The same bytes at any time."""
    return re.sub(rb"D:\d{14}", b"D:20240101000000", image("PDF", shade))


def zipped(members, method=zipfile.ZIP_DEFLATED):
    """`members` maps a name, or a ZipInfo, to its content."""
    with zipfile.ZipFile(written := io.BytesIO(), "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return written.getvalue()


def tarred(members, compression=""):
    """`members` maps a name, or a TarInfo, to its content."""
    with tarfile.open(fileobj=(written := io.BytesIO()), mode=f"w:{compression}") as archive:
        for name, content in members.items():
            info = tarfile.TarInfo(name) if isinstance(name, str) else name
            info.size = len(content)
            archive.addfile(info, io.BytesIO(content))
    return written.getvalue()


def scans(count, kind="TIFF"):
    return zipped({f"book/p{number}.{kind.lower()}": image(kind, number) for number in range(1, count + 1)})
