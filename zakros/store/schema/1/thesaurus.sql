CREATE TABLE IF NOT EXISTS thesauri (
    uri   TEXT PRIMARY KEY,
    about TEXT NOT NULL             -- JSON statements: its title, credit and licence
) WITHOUT ROWID;

-- A row is never deleted: one with no statements left tells members that the concept is gone.
CREATE TABLE IF NOT EXISTS concepts (
    uri       TEXT NOT NULL UNIQUE,
    thesaurus TEXT NOT NULL,
    seq       INTEGER NOT NULL UNIQUE,  -- of its last change
    labelled  INTEGER NOT NULL,
    body      TEXT NOT NULL             -- JSON: what each file said, and librarians' edits (zakros/thesaurus/entry.py)
);
CREATE INDEX IF NOT EXISTS thesaurus_concepts ON concepts (thesaurus, labelled);

-- Tells this history from one that grew from a restored backup.
CREATE TABLE IF NOT EXISTS concept_commits (last_seq INTEGER PRIMARY KEY, mark TEXT NOT NULL);

CREATE TABLE IF NOT EXISTS thesaurus_files (
    number    INTEGER PRIMARY KEY AUTOINCREMENT,
    path      TEXT NOT NULL,
    thesaurus TEXT NOT NULL,
    languages TEXT NOT NULL         -- a JSON list
);

CREATE TABLE IF NOT EXISTS concept_proposals (
    uri         TEXT PRIMARY KEY,
    state       TEXT NOT NULL,      -- see zakros/thesaurus/proposals.py
    proposer    TEXT NOT NULL,
    labels      TEXT NOT NULL,      -- JSON: every label under which records may have taken it
    since       INTEGER NOT NULL,   -- the records' last change when it was proposed
    merged_into TEXT NOT NULL,
    followed    INTEGER NOT NULL    -- whether the records have followed the decision
);

-- The last three tables are derived from `concepts`.
CREATE TABLE IF NOT EXISTS concept_links (
    broader TEXT NOT NULL, narrower TEXT NOT NULL, PRIMARY KEY (broader, narrower)
) WITHOUT ROWID;

CREATE TABLE IF NOT EXISTS concept_wordings (
    concept  INTEGER PRIMARY KEY,   -- its `seq`
    wordings TEXT NOT NULL          -- JSON: all that an expansion needs of it, already folded
);

CREATE TABLE IF NOT EXISTS concept_keys (
    key     TEXT NOT NULL,          -- a label, folded by zakros/thesaurus/finding.py
    concept INTEGER NOT NULL,       -- its `seq`
    lang    TEXT NOT NULL,
    fit     INTEGER NOT NULL,
    PRIMARY KEY (key, concept, lang)
) WITHOUT ROWID;
CREATE INDEX IF NOT EXISTS keys_of_concept ON concept_keys (concept);
