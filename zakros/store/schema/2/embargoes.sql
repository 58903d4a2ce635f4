-- The days on which a record's embargoes lift (zakros/store/embargoes.py). The record itself is the truth:
-- a row stays until its day, even if the embargo was changed meanwhile.
CREATE TABLE IF NOT EXISTS embargoes (
    day        TEXT NOT NULL,     -- such as 2031-06-01
    collection TEXT NOT NULL,
    id         TEXT NOT NULL,
    PRIMARY KEY (day, collection, id)
) WITHOUT ROWID;
