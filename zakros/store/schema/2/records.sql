-- The record that an OAI-PMH identifier stood for, where the record has an id of its own, such as MARC 001.
-- A deleted header gives only the identifier.
CREATE TABLE IF NOT EXISTS oai_identifiers (
    collection TEXT NOT NULL,
    identifier TEXT NOT NULL,
    id         TEXT NOT NULL,
    PRIMARY KEY (collection, identifier)
) WITHOUT ROWID;
