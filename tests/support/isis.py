"""Writes small CDS/ISIS databases and exports. Records are lists of (tag, text); None is a deleted one."""

import struct

# By the size of a record's leader: the leader, and a directory entry.
SHAPES = {18: ("iHiHHHH", "HHH"), 20: ("iH2xiHHHH", "HHH"), 22: ("iIiHIHH", "HII"), 24: ("iIiH2xIHH", "H2xII")}


def book(title, author="Doe, J."):
    """An invented record in the CDS layout."""
    return [(24, title), (70, author), (26, "^aLisbon^bTagus Press^c1987")]


def write_database(path, records, *, leader=18, shift=0, order="<", encoding="utf-8", locked=False):
    head, entry = (struct.Struct(order + shape) for shape in SHAPES[leader])
    master, pointers, unit = bytearray(64), [], max(2, 1 << shift)
    for mfn, fields in enumerate(records, 1):
        directory = data = b""
        for tag, text in [(24, "Gone")] if fields is None else fields:
            raw = text if isinstance(text, bytes) else text.encode(encoding)
            directory, data = directory + entry.pack(tag, len(data), len(raw)), data + raw
        base = head.size + len(directory)
        length = -(-(base + len(data)) // unit) * unit
        stored = -length % (1 << (16 if leader < 22 else 32)) if locked else length
        pointer = ((len(master) // 512 + 1) * 2048 + 1024 + len(master) % 512) >> shift
        pointers.append(-pointer if fields is None else pointer)
        record = head.pack(mfn, stored, 0, 0, base, len(directory) // entry.size, fields is None) + directory + data
        master += record.ljust(length)
    control = (0, len(records) + 1, len(master) // 512 + 1, len(master) % 512 + 1, shift << 8)
    struct.pack_into(order + "iiiHH", master, 0, *control)
    path.with_suffix(".mst").write_bytes(master + bytes(-len(master) % 512))
    blocks = [pointers[start : start + 127] for start in range(0, len(pointers) or 1, 127)]
    index = b"".join(
        struct.pack(f"{order}{len(block) + 1}i", number if number < len(blocks) else -number, *block).ljust(512, b"\0")
        for number, block in enumerate(blocks, 1)
    )
    path.with_suffix(".xrf").write_bytes(index)
    return path.with_suffix(".mst")


def export(records, *, separators=b"##", width=80, line_end=b"\r\n", encoding="utf-8"):
    lines = []
    for fields in records:
        directory = data = b""
        for tag, text in fields:
            raw = text.encode(encoding) + separators[:1]
            directory, data = directory + b"%03d%04d%05d" % (tag, len(raw), len(data)), data + raw
        base = 25 + len(directory)
        leader = b"%05d0000000%05d0004500" % (base + len(data) + 1, base)
        record = leader + directory + separators[:1] + data + separators[1:]
        lines += [record[start : start + width] + line_end for start in range(0, len(record), width)]
    return b"".join(lines)
