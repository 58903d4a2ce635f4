-- Where a record stood in the repository that it moved in from.
CREATE TABLE IF NOT EXISTS former_addresses (
    address    TEXT NOT NULL,     -- handle/PREFIX/N or eprint/N
    collection TEXT NOT NULL,
    id         TEXT NOT NULL,
    host       TEXT NOT NULL,     -- the old repository's, where the export shows it
    PRIMARY KEY (address, collection)
) WITHOUT ROWID;
