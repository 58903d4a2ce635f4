-- The items that a harvest has met (zakros/store/harvested.py).
CREATE TABLE IF NOT EXISTS harvested (
    collection TEXT NOT NULL,
    id         TEXT NOT NULL,     -- the OAI identifier
    run        TEXT NOT NULL,     -- the last harvest that met it
    outcome    TEXT NOT NULL,     -- in that harvest: copied, deleted, or only listed
    prefix     TEXT NOT NULL,     -- of the list that said so
    PRIMARY KEY (collection, id)
) WITHOUT ROWID;

-- Format 1 did not note which records a harvest had brought, but their ids are URIs.
INSERT OR IGNORE INTO harvested
SELECT collection, id, '', 'copied', '' FROM state CROSS JOIN versions ON collection = substr(key, 9)
WHERE key GLOB 'harvest:*' AND replaced_by IS NULL AND id GLOB '*:*' AND format != 'deposit';
