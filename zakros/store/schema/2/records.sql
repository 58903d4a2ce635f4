-- `compact` may keep a replaced version as its difference from the next one (zakros/store/deltas.py). Its `body`,
-- `marc` and `original` are then NULL. A version that was erased has none of the four, and an empty digest.
ALTER TABLE versions ADD COLUMN delta BLOB;

-- The commits that `undo` can take back. Each holds the changes from `after` to the next row of `commits`.
CREATE TABLE IF NOT EXISTS loads (
    after      INTEGER PRIMARY KEY,
    collection TEXT NOT NULL,
    command    TEXT NOT NULL,     -- such as load or delete
    run        TEXT NOT NULL      -- shared by the commits of one command, such as the pages of a harvest
);

-- The record that an OAI-PMH identifier stood for, where the record has an id of its own, such as MARC 001.
-- A deleted header gives only the identifier.
CREATE TABLE IF NOT EXISTS oai_identifiers (
    collection TEXT NOT NULL,
    identifier TEXT NOT NULL,
    id         TEXT NOT NULL,
    PRIMARY KEY (collection, identifier),
    UNIQUE (collection, id)
) WITHOUT ROWID;

-- Records whose encoding their last load had to mend.
CREATE TABLE IF NOT EXISTS mended (
    collection TEXT NOT NULL,
    id         TEXT NOT NULL,
    PRIMARY KEY (collection, id)
) WITHOUT ROWID;
