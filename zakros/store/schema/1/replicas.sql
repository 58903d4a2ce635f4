-- While a replica reads its origin's log from the start again: its records that the log has not yet shown.
CREATE TABLE IF NOT EXISTS unconfirmed (
    collection TEXT NOT NULL,
    id         TEXT NOT NULL,
    PRIMARY KEY (collection, id)
) WITHOUT ROWID;
