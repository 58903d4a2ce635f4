"""YAZ as the Z39.50 client of the tests: its ZOOM library through ctypes, yaz-client and zoomsh."""

import ctypes
import subprocess
from functools import cache

from tests.support.needs import missing, program
from zakros.marc.structure import control_field


class Refused(Exception):
    """A diagnostic. ZOOM's own errors, such as a lost connection, have numbers from 10000."""

    def __init__(self, number, detail=""):
        super().__init__(number, detail)
        self.number, self.detail = number, detail


@cache
def _library():
    try:
        yaz = ctypes.CDLL("libyaz.so.5")
    except OSError:
        missing("libyaz is not installed")
    pointer, text, size, number = ctypes.c_void_p, ctypes.c_char_p, ctypes.c_size_t, ctypes.c_int
    for name, result, *arguments in [
        ("connection_create", pointer, pointer),
        ("connection_option_set", None, pointer, text, text),
        ("connection_option_get", text, pointer, text),
        ("connection_connect", None, pointer, text, number),
        ("connection_errcode", number, pointer),
        ("connection_addinfo", text, pointer),
        ("connection_search", pointer, pointer, pointer),
        ("connection_scan", pointer, pointer, text),
        ("connection_destroy", None, pointer),
        ("query_create", pointer),
        ("query_prefix", number, pointer, text),
        ("query_cql", number, pointer, text),
        ("query_destroy", None, pointer),
        ("resultset_size", size, pointer),
        ("resultset_option_get", text, pointer, text),
        ("resultset_records", None, pointer, pointer, size, size),
        ("resultset_sort1", number, pointer, text, text),
        ("resultset_destroy", None, pointer),
        ("record_get", pointer, pointer, text, pointer),
        ("record_error", number, pointer, pointer, pointer, pointer),
        ("scanset_size", size, pointer),
        ("scanset_term", pointer, pointer, size, pointer, pointer),
        ("scanset_display_term", pointer, pointer, size, pointer, pointer),
        ("scanset_option_get", text, pointer, text),
        ("scanset_destroy", None, pointer),
    ]:
        function = getattr(yaz, f"ZOOM_{name}")
        function.restype, function.argtypes = result, arguments
    return yaz


def _bytes(text):
    return text if isinstance(text, bytes) else str(text).encode()


class Zoom:
    """A connection to a port of this machine. `options` are ZOOM's, such as user, password and charset.

    with Zoom(server.z3950_port, "theses") as zoom:
        assert zoom.ids("@attr 1=4 crete") == ["UOC//t3"]
    """

    def __init__(self, port, database="Default", **options):
        self._yaz = _library()
        self._connection = self._yaz.ZOOM_connection_create(None)
        self._open_sets = []
        self.set(**{"databaseName": database, "preferredRecordSyntax": "usmarc", "timeout": 60, **options})
        self._yaz.ZOOM_connection_connect(self._connection, b"127.0.0.1", port)
        self._check()

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.close()

    def close(self):
        for handle in self._open_sets:
            self._yaz.ZOOM_resultset_destroy(handle)
        self._yaz.ZOOM_connection_destroy(self._connection)

    def set(self, **options):
        """None unsets an option."""
        for key, value in options.items():
            self._yaz.ZOOM_connection_option_set(
                self._connection, key.encode(), value if value is None else _bytes(value)
            )

    def option(self, key):
        return (self._yaz.ZOOM_connection_option_get(self._connection, key.encode()) or b"").decode()

    def search(self, query, cql=False):
        """`query` is PQF unless `cql`; give bytes for a legacy character set."""
        parsed = self._yaz.ZOOM_query_create()
        assert (self._yaz.ZOOM_query_cql if cql else self._yaz.ZOOM_query_prefix)(parsed, _bytes(query)) == 0, query
        self._open_sets.append(self._yaz.ZOOM_connection_search(self._connection, parsed))
        self._yaz.ZOOM_query_destroy(parsed)
        self._check()
        return Results(self, self._open_sets[-1])

    def count(self, query, cql=False):
        return self.search(query, cql).count

    def ids(self, query, cql=False):
        return self.search(query, cql).ids()

    def scan(self, query, number=20, position=1, step=0):
        """A list of (term, display term, count), as text. `scan_status` and `scan_position` tell the rest."""
        self.set(number=number, position=position, stepSize=step)
        found = self._yaz.ZOOM_connection_scan(self._connection, _bytes(query))
        try:
            self._check()
            self.scan_status, self.scan_position = (
                int(self._yaz.ZOOM_scanset_option_get(found, key)) for key in (b"scanStatus", b"position")
            )
            entries = []
            for at in range(self._yaz.ZOOM_scanset_size(found)):
                count, length, texts = ctypes.c_size_t(), ctypes.c_size_t(), []
                for read in (self._yaz.ZOOM_scanset_term, self._yaz.ZOOM_scanset_display_term):
                    start = read(found, at, ctypes.byref(count), ctypes.byref(length))
                    texts.append(ctypes.string_at(start, length.value).decode(errors="surrogateescape"))
                entries.append((*texts, count.value))
            return entries
        finally:
            self._yaz.ZOOM_scanset_destroy(found)

    def _check(self):
        if number := self._yaz.ZOOM_connection_errcode(self._connection):
            raise Refused(number, self._yaz.ZOOM_connection_addinfo(self._connection).decode(errors="replace"))


class Results:
    def __init__(self, zoom, handle):
        self._zoom, self._yaz, self._handle = zoom, zoom._yaz, handle
        self.count = self._yaz.ZOOM_resultset_size(handle)

    def option(self, key):
        """Such as "searchresult.0.id", from additionalSearchInfo."""
        return (self._yaz.ZOOM_resultset_option_get(self._handle, key.encode()) or b"").decode()

    def records(self, start=0, count=None, form="raw"):
        """Bytes for each record, or `Refused` for a surrogate. `form` is ZOOM's: raw, xml, render, syntax, ..."""
        count = self.count - start if count is None else min(count, self.count - start)
        handles = (ctypes.c_void_p * count)()
        if count:
            self._yaz.ZOOM_resultset_records(self._handle, handles, start, count)
            self._zoom._check()
        return [self._record(handle, form) for handle in handles]

    def ids(self, start=0, count=None):
        """The MARC 001 of each record."""
        return [control_field(record, b"001") for record in self.records(start, count)]

    def sort(self, keys):
        """As in "1=4 < 1=31 >"."""
        assert self._yaz.ZOOM_resultset_sort1(self._handle, b"yaz", keys.encode()) == 0, keys
        self._zoom._check()
        return self

    def _record(self, handle, form):
        if number := self._yaz.ZOOM_record_error(handle, None, None, None):
            return Refused(number)
        length = ctypes.c_int()
        start = self._yaz.ZOOM_record_get(handle, form.encode(), ctypes.byref(length))
        return ctypes.string_at(start, length.value)


def _output(command, lines=()):
    script = "".join(f"{line}\n" for line in lines).encode()
    done = subprocess.run(command, input=script, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, timeout=120)
    return done.stdout.decode(errors="replace")


def yaz_client(port, database, *commands, before=()):
    """What yaz-client prints. `before` holds commands that must precede the connection, such as `auth`."""
    lines = [*before, f"open 127.0.0.1:{port}/{database}", *commands, "quit"]
    return _output([program("yaz-client"), "-f", "/dev/stdin"], lines)


def zoomsh(port, database, *commands, before=()):
    """What zoomsh prints. `before` holds its `set` commands."""
    return _output([program("zoomsh"), *before, f"connect 127.0.0.1:{port}/{database}", *commands, "quit"])
