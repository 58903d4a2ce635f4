-- MARC holdings records whose book has not come yet. Those that have found it are in the body of its version.
CREATE TABLE IF NOT EXISTS waiting_holdings (
    place      INTEGER PRIMARY KEY AUTOINCREMENT,
    collection TEXT NOT NULL,
    id         TEXT NOT NULL,     -- the number by which it names its book
    number     TEXT NOT NULL,     -- its own
    marc       BLOB               -- NULL for a deletion, until the end of its load
);
CREATE INDEX IF NOT EXISTS holdings_by_book ON waiting_holdings (collection, id);
CREATE INDEX IF NOT EXISTS holdings_by_number ON waiting_holdings (collection, number);
