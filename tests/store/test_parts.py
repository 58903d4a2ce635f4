from zakros.model.record import CHILD, PARENT, Link, Record
from zakros.store import store as store_module
from zakros.store.parts import withdraw_parts_left_behind
from zakros.store.store import Store


def test_pages_that_the_first_release_left_public_are_withdrawn(tmp_path, monkeypatch):
    store = Store(tmp_path)
    with monkeypatch.context() as as_released:
        as_released.setattr(store_module, "withdraw_parts", lambda writer: [])
        with store.write() as writer:
            for book in ("gone", "kept"):
                writer.put("scans", Record(book, {}, links=(Link(CHILD, "scans", f"{book}-1"),)))
                writer.put("scans", Record(f"{book}-1", {}, type="page", links=(Link(PARENT, "scans", book),)))
        with store.write() as writer:
            writer.withdraw("scans", "gone")
    assert store.get("scans", "gone-1")
    with store.write() as writer:
        withdraw_parts_left_behind(writer)
    assert [record.id for record in store.records("scans")] == ["kept", "kept-1"]
