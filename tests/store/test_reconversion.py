import sqlite3
from contextlib import closing

from tests.support.marc import UNIMARC_LEADER, iso2709
from tests.support.running import make_library, zakros
from zakros import Library
from zakros.store.reconversion import convert_unimarc_again
from zakros.store.versions import codec


def test_a_stored_unimarc_record_is_converted_again_and_keeps_its_id(tmp_path):
    file = tmp_path / "books.mrc"
    file.write_bytes(iso2709("200 1 $aCartes", "660   $ae-sp---", "702  1$aNom$bAnne", leader=UNIMARC_LEADER))
    library, old_id = make_library(tmp_path / "library", books=file), "0123456789abcdef"
    as_once_converted = codec.pack(iso2709("245 00$aCartes", "650  4$ae-sp---", "700 1 $aNom, Anne"))
    [store] = (path for path in library.rglob("store.*") if path.suffix in (".db", ".sqlite"))
    with closing(sqlite3.connect(store)) as connection, connection:
        connection.execute("UPDATE versions SET marc = ?, id = ?, digest = x'00'", (as_once_converted, old_id))
        convert_unimarc_again(connection)
    zakros(library, "reindex")
    assert "1 unchanged" in zakros(library, "load", "books", file).stdout
    [record] = Library(library).search("contributor = nom").records
    assert (record.id, "subject" in record.fields) == (old_id, False)
