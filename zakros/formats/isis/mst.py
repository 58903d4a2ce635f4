"""The bytes of a CDS/ISIS master file (.mst) and of its cross-reference file (.xrf).

Nothing in the files names their layout, which depends on the program and the compiler that wrote them.
The one taken is that in which the most records add up.
"""

import io
import struct
from collections.abc import Iterator
from itertools import islice
from typing import BinaryIO, NamedTuple

from zakros.formats.isis.entry import Entry
from zakros.model.errors import ZakrosError
from zakros.model.read_events import Reject

BLOCK = 512
_CONTROL_BYTES = 32
_LAST_MFN = 1 << 26
_LARGEST_SHIFT = 9
_LARGEST_RECORD = 64 << 20
_TRIED_RECORDS = 40
# Leader: MFN, length, backward pointer (skipped), base, fields, status. Directory entry: tag, start, length.
_SHAPES = (
    ("iH6xHHH", "HHH"),  # 18 bytes: DOS, WinISIS
    ("iH8xHHH", "HHH"),  # 20: the same with aligned members, as on Unix
    ("iI6xIHH", "HII"),  # 22: large records
    ("iI8xIHH", "H2xII"),  # 24: large records, aligned
)


class Control(NamedTuple):
    byte_order: str
    next_mfn: int
    end: int  # where the next record will be written
    shift: int  # records lie at multiples of 2 ** shift, and pointers leave those bits out


class _Layout(NamedTuple):
    leader: struct.Struct
    entry: struct.Struct


class _Damaged(Exception):
    pass


def read_control(head: bytes) -> Control | None:
    """None if these bytes do not begin a master file."""
    if len(head) < _CONTROL_BYTES or any(head[:4]):
        return None
    readings = []
    for order in "<>":
        next_mfn, block, offset, kind = struct.unpack_from(f"{order}iiHH", head, 4)
        plausible = 0 < next_mfn <= _LAST_MFN and block > 0 and offset <= BLOCK + 1
        if plausible and kind >> 8 <= _LARGEST_SHIFT and kind & 0xFF <= 1:
            readings.append(Control(order, next_mfn, (block - 1) * BLOCK + offset - 1, kind >> 8))
    return min(readings, key=lambda control: control.next_mfn + control.end, default=None)


class MasterFile:
    """`index` holds the cross-reference file. Without one, the master file is read from end to end."""

    def __init__(self, stream: BinaryIO, name: str, index: bytes | None) -> None:
        self._stream = stream
        self._size = stream.seek(0, io.SEEK_END)
        control = read_control(self._bytes(0, _CONTROL_BYTES))
        if control is None:
            raise ZakrosError(f"{name}: not a CDS/ISIS master file, or its control record is damaged")
        self._control = control
        self._pointers = None if index is None else self._read_pointers(index)
        self._layout, self._shift = self._choose_layout(name)

    def entries(self) -> Iterator[Entry | Reject]:
        """By MFN, the deleted ones included."""
        if self._pointers is None:
            yield from self._entries_without_index()
            return
        for mfn, pointer in enumerate(self._pointers, 1):
            if pointer < 0:
                yield self._deletion(mfn, pointer)
            elif pointer:
                yield self._entry_or_reject(mfn, _address(pointer, self._shift))
        last = self._control.next_mfn - 1
        if lacking := last - len(self._pointers) + self._pointers.count(0):
            first = [*self._pointers, 0].index(0) + 1
            reason = f"the .xrf file lacks {lacking} of the {last} records; is it cut short, or older than the .mst?"
            yield Reject(f"MFN {first}", reason, b"")

    def _deletion(self, mfn: int, pointer: int) -> Entry | Reject:
        """It counts if it points to the record, or to the control record once the record itself is gone."""
        # Either the whole pointer is negated, or only its block number.
        whole = pointer << self._shift
        addresses = (_address(-pointer, self._shift), (-(whole >> 11) - 1) * BLOCK + whole % BLOCK)
        if addresses[0] == 0 or any(self._holds(self._layout, address, mfn) for address in addresses):
            return Entry(mfn, f"MFN {mfn}", [], b"", deleted=True)
        return Reject(f"MFN {mfn}", "the .xrf file calls it deleted, but points to no such record", b"")

    def _entries_without_index(self) -> Iterator[Entry | Reject]:
        # An edit appends a new version, so the last one stands.
        addresses = dict(self._scan(self._layout, self._size))
        for mfn in sorted(addresses):
            yield self._entry_or_reject(mfn, addresses[mfn])
        if self._size < self._control.end:
            yield Reject(f"byte {self._size}", "the master file is cut short", b"")

    def _scan(self, layout: _Layout, end: int) -> Iterator[tuple[int, int]]:
        address, step = _CONTROL_BYTES, 2
        while address < min(end, self._control.end):
            try:
                entry = self._entry(layout, address)
            except _Damaged:
                address += step
            else:
                yield entry.mfn, address
                address += len(entry.raw) + len(entry.raw) % step

    def _read_pointers(self, index: bytes) -> list[int]:
        words = struct.unpack_from(f"{self._control.byte_order}{len(index) // 4}i", index)
        # Each block begins with its own number.
        return [word for place, word in enumerate(words) if place % (BLOCK // 4)][: self._control.next_mfn - 1]

    def _choose_layout(self, name: str) -> tuple[_Layout, int]:
        order, declared = self._control.byte_order, self._control.shift
        layouts = [_Layout(struct.Struct(order + leader), struct.Struct(order + entry)) for leader, entry in _SHAPES]
        if self._pointers is None:
            scores = {(layout, declared): len(list(islice(self._scan(layout, 1 << 16), 5))) for layout in layouts}
            expected = self._control.next_mfn > 1
        else:
            live = [(mfn, pointer) for mfn, pointer in enumerate(self._pointers, 1) if pointer > 0]
            expected = bool(live)
            live = live or [(mfn, -pointer) for mfn, pointer in enumerate(self._pointers, 1)]
            tried = live[:_TRIED_RECORDS] + live[:: len(live) // _TRIED_RECORDS + 1]
            # Some releases declare one shift and use another.
            scores = {
                (layout, shift): sum(self._holds(layout, _address(pointer, shift), mfn) for mfn, pointer in tried)
                for shift in dict.fromkeys((declared, 0, 3, 4, 6))
                for layout in layouts
            }
        best = max(scores, key=scores.__getitem__)
        if expected and not scores[best]:
            raise ZakrosError(f"{name}: no record can be read; it is cut short, or the .xrf is another database's")
        return best

    def _holds(self, layout: _Layout, address: int, mfn: int) -> bool:
        try:
            return self._entry(layout, address).mfn == mfn
        except _Damaged:
            return False

    def _entry_or_reject(self, mfn: int, address: int) -> Entry | Reject:
        try:
            entry = self._entry(self._layout, address)
            if entry.mfn != mfn:
                raise _Damaged(f"the .xrf file points to MFN {entry.mfn} instead")
        except _Damaged as damage:
            return Reject(f"MFN {mfn}, byte {address}", str(damage), self._bytes(address, BLOCK))
        return entry

    def _entry(self, layout: _Layout, address: int) -> Entry:
        leader = self._bytes(address, layout.leader.size)
        if len(leader) < layout.leader.size:
            raise _Damaged("the record lies outside the master file")
        mfn, length, base, count, status = layout.leader.unpack(leader)
        if not 0 < mfn < self._control.next_mfn or status > 1 or base != len(leader) + count * layout.entry.size:
            raise _Damaged("the record's leader is damaged")
        directory = self._bytes(address + len(leader), base - len(leader))
        if len(leader) + len(directory) < base:
            raise _Damaged("the master file ends inside the record")
        places = list(layout.entry.iter_unpack(directory))
        # The directory gives the extent, because the length is stored negated while a record is locked.
        extent = base + max((start + size for _, start, size in places), default=0)
        if extent > min(length, _LARGEST_RECORD) or base + sum(size for _, _, size in places) > extent:
            raise _Damaged("the record's directory does not fit its length")
        data = self._bytes(address + base, extent - base)
        if base + len(data) < extent:
            raise _Damaged("the master file ends inside the record")
        if data.endswith(b"\0\0\0\0") or (places and places[-1] == (0, 0, 0)):
            raise _Damaged("the record was not written to its end")
        fields = [(tag, data[start : start + size]) for tag, start, size in places]
        return Entry(mfn, f"MFN {mfn}", fields, leader + directory + data, deleted=status == 1)

    def _bytes(self, address: int, count: int) -> bytes:
        if not 0 <= address < self._size:
            return b""
        self._stream.seek(address)
        return self._stream.read(count)


def _address(pointer: int, shift: int) -> int:
    # A block number, two flags for records that await indexing, and an offset in the block.
    whole = pointer << shift
    return ((whole >> 11) - 1) * BLOCK + whole % BLOCK
