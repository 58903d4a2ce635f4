-- Versions that were logged only to be indexed again, and keep an earlier one's datestamp (zakros/store/datestamps.py).
CREATE TABLE IF NOT EXISTS kept_dates (
    version    INTEGER PRIMARY KEY,
    collection TEXT NOT NULL,
    dated_as   INTEGER NOT NULL   -- the number of that earlier version
);

-- The release that wrote format 1 sent records out by other rules, so harvesters must get them again.
INSERT OR IGNORE INTO state
SELECT DISTINCT 'outgoing:' || collection, '{"fingerprint": "", "time": 0}' FROM versions;
