"""The CRC-32 of a file. It imports nothing of ours, so that it starts at once as a script."""

import os
import subprocess
import sys
import zlib


def checksum(path: str) -> int:
    if not os.path.exists(f"{path}-shm"):
        return _read(path)
    # SQLite has it open, perhaps in this process, and closing any descriptor of a file drops a process's locks on it.
    done = subprocess.run([sys.executable, "-IS", __file__, path], capture_output=True)
    if done.returncode:
        raise OSError(f"cannot read {path}")
    return int(done.stdout)


def _read(path: str) -> int:
    crc = 0
    with open(path, "rb", buffering=0) as file:
        while chunk := file.read(1 << 20):
            crc = zlib.crc32(chunk, crc)
        os.fsync(file.fileno())  # Whoosh never does, and a power cut must not undo what was measured
    return crc


if __name__ == "__main__":
    print(_read(sys.argv[1]))
