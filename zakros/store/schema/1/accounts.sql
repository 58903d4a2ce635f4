CREATE TABLE IF NOT EXISTS accounts (
    name          TEXT PRIMARY KEY,
    password_hash TEXT NOT NULL,     -- argon2id
    librarian     INTEGER NOT NULL,  -- or else a reader
    collections   TEXT NOT NULL,     -- a JSON list; empty means all
    email         TEXT NOT NULL
) WITHOUT ROWID;
