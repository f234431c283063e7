-- Every import, ingest, calibration and withdrawal, and every undo of one.
CREATE TABLE ledger (
    id INTEGER PRIMARY KEY,
    token TEXT NOT NULL UNIQUE,
    time INTEGER NOT NULL,
    action TEXT NOT NULL,
    file TEXT NOT NULL,
    options TEXT NOT NULL,  -- JSON
    changes TEXT NOT NULL DEFAULT '{}',  -- JSON: counts by subject and outcome
    automatic INTEGER NOT NULL DEFAULT 0,
    target INTEGER REFERENCES ledger (id),  -- of an undo or a redo: the entry that it acts on
    undone_by INTEGER REFERENCES ledger (id)
);

-- What each entry offered, whether or not it prevailed, and what was there before.
CREATE TABLE claims (
    id INTEGER PRIMARY KEY,
    entry_id INTEGER NOT NULL REFERENCES ledger (id),
    subject TEXT NOT NULL,
    first_time INTEGER NOT NULL,  -- 0 for a subject that has no time
    last_time INTEGER NOT NULL,
    items BLOB NOT NULL  -- deflated JSON: a list of [key, before, offered]
);
CREATE INDEX claims_by_entry ON claims (entry_id);
CREATE INDEX claims_by_subject ON claims (subject, last_time);

-- Originals that were taken out of the record, or that wait for their place in it.
CREATE TABLE withdrawn_files (
    path TEXT PRIMARY KEY,
    sha256 TEXT NOT NULL
);

-- What a committed undo still has to do on the disk: copy `source` to `path`, or delete `path`.
CREATE TABLE file_moves (
    path TEXT PRIMARY KEY,
    source TEXT
);

-- Files that are lost, and that the operator has given up.
CREATE TABLE written_off (
    path TEXT PRIMARY KEY,
    time INTEGER NOT NULL
);

-- Lines of one time are listed by source, so that no export depends on their order of arrival.
DROP INDEX shorelines_by_time;
CREATE INDEX shorelines_by_time ON shorelines (time, source);
