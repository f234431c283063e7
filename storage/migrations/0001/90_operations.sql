-- What the scheduler did, or why it did not.
CREATE TABLE jobs (
    id INTEGER PRIMARY KEY,
    kind TEXT NOT NULL,  -- round (scheduled), capture (asked for), or a background job
    due INTEGER NOT NULL,
    ended INTEGER,
    status TEXT NOT NULL,  -- running, done, partial, failed, missed, skipped or interrupted
    reason TEXT NOT NULL DEFAULT '',
    round_id INTEGER REFERENCES rounds (id),
    UNIQUE (kind, due)
);
CREATE INDEX jobs_by_time ON jobs (due);

CREATE VIEW job_history AS
SELECT strftime('%Y-%m-%dT%H:%M:%SZ', j.due, 'unixepoch') AS time, j.kind, j.status, j.reason,
       j.ended - j.due AS duration_s
FROM jobs j;

-- What other processes ask of the one that owns the camera.
CREATE TABLE requests (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    kind TEXT NOT NULL,
    arguments TEXT NOT NULL,  -- JSON
    expires INTEGER NOT NULL,  -- it is not begun after this
    state TEXT NOT NULL DEFAULT 'waiting',  -- waiting, running, done, refused or failed
    result TEXT  -- JSON
);

-- The scheduler's heartbeat, the pause and storm mode.
CREATE TABLE switches (
    name TEXT PRIMARY KEY,
    value TEXT NOT NULL  -- JSON
);

CREATE TABLE alerts (
    id INTEGER PRIMARY KEY,
    kind TEXT NOT NULL,
    message TEXT NOT NULL,
    raised INTEGER NOT NULL,
    cleared INTEGER,
    told INTEGER NOT NULL DEFAULT 0  -- 1 once the webhook has had the alert, 2 once the recovery
);
CREATE UNIQUE INDEX open_alerts ON alerts (kind) WHERE cleared IS NULL;

-- Originals that retention deleted. Their rows stay, as the record of what was measured on.
CREATE TABLE dropped_images (
    image_id INTEGER PRIMARY KEY REFERENCES images (id),
    time INTEGER NOT NULL
);
