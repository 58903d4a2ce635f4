-- The temporary repository. Nothing that searches or publishes reads this table.
CREATE TABLE IF NOT EXISTS submissions (
    id         TEXT PRIMARY KEY,      -- date and serial number
    collection TEXT NOT NULL,
    state      TEXT NOT NULL,         -- see zakros/deposit/submissions.py
    code_hash  BLOB NOT NULL UNIQUE,  -- of the code with which its author returns
    version    INTEGER NOT NULL,      -- counts its edits, so that a stale form is refused
    changed    INTEGER NOT NULL,      -- seconds since 1970
    body       TEXT NOT NULL          -- JSON
);
CREATE INDEX IF NOT EXISTS submission_queue ON submissions (state, changed);
