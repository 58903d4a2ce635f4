-- Every version of every record. The table is also the change log: `seq` numbers the changes,
-- and indexes know a record by the `seq` of its version.
CREATE TABLE IF NOT EXISTS versions (
    seq         INTEGER PRIMARY KEY,
    collection  TEXT NOT NULL,
    id          TEXT NOT NULL,
    replaces    INTEGER,
    replaced_by INTEGER,          -- NULL in the current version
    withdrawn   INTEGER NOT NULL,
    digest      BLOB NOT NULL,    -- of the catalogue data; attachments and links do not count
    authority   TEXT NOT NULL,
    revision    TEXT,
    format      TEXT NOT NULL,
    body        BLOB,             -- JSON (zakros/store/record_json.py); this and the next two are Zstandard frames
    marc        BLOB,
    original    BLOB
);
CREATE UNIQUE INDEX IF NOT EXISTS current_versions ON versions (collection, id) WHERE replaced_by IS NULL;
CREATE INDEX IF NOT EXISTS collection_log ON versions (collection, seq);

-- A change is dated by its commit. Dated when a long load began, it could fall before a harvest that never saw it.
CREATE TABLE IF NOT EXISTS commits (
    last_seq INTEGER PRIMARY KEY,
    time     INTEGER NOT NULL,    -- seconds since 1970; never less than the row before
    mark     TEXT NOT NULL        -- random: tells this history from one that grew from a restored backup
);

-- Small facts, such as how far a harvest has come. Values are JSON.
CREATE TABLE IF NOT EXISTS state (key TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;
