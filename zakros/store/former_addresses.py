"""The addresses that records had in DSpace or EPrints, by which old links and OAI identifiers still find them."""

from zakros.model.read_events import FormerAddress
from zakros.store.store import Store
from zakros.store.writer import Writer


def remember(writer: Writer, collection: str, record_id: str, former: FormerAddress) -> None:
    """An address stays with the first record that came with it."""
    row = (former.address, collection, record_id, former.host)
    writer.connection.execute("INSERT OR IGNORE INTO former_addresses VALUES (?, ?, ?, ?)", row)


def id_from(writer: Writer, collection: str, former: FormerAddress) -> str | None:
    sql = "SELECT id FROM former_addresses WHERE address = ? AND collection = ?"
    row = writer.connection.execute(sql, (former.address, collection)).fetchone()
    return row[0] if row else None


def records_from(store: Store, former: FormerAddress) -> list[tuple[str, str]]:
    """Their collections and ids. Two repositories may have used one number, so those from its host come first."""
    sql = "SELECT collection, id FROM former_addresses WHERE address = ? ORDER BY host != ?, collection"
    return store.database.connection.execute(sql, (former.address, former.host.lower())).fetchall()
