-- Originals. Times are Unix seconds, and paths are relative to the station folder.

-- One visit to every preset. Its time is that of its first view.
CREATE TABLE rounds (
    id INTEGER PRIMARY KEY,
    time INTEGER NOT NULL,
    origin TEXT NOT NULL  -- capture or ingest
);
CREATE INDEX rounds_by_time ON rounds (time);

-- One exposure at one preset.
CREATE TABLE views (
    id INTEGER PRIMARY KEY,
    round_id INTEGER NOT NULL REFERENCES rounds (id),
    preset TEXT NOT NULL,
    time INTEGER NOT NULL,  -- start of the exposure
    duration_s REAL NOT NULL DEFAULT 0,
    frames_expected INTEGER,
    frames_used INTEGER,
    pan_deg REAL,  -- as read back from the head
    tilt_deg REAL,
    zoom REAL,
    settings TEXT NOT NULL DEFAULT '{}',  -- JSON: the camera's model and raw setting codes
    UNIQUE (preset, time),
    UNIQUE (round_id, preset)
);
CREATE INDEX views_by_time ON views (time);

CREATE TABLE images (
    id INTEGER PRIMARY KEY,
    view_id INTEGER NOT NULL REFERENCES views (id),
    kind TEXT NOT NULL,  -- snap, timex, var, bright or dark
    path TEXT NOT NULL UNIQUE,
    sha256 TEXT NOT NULL,
    bytes INTEGER NOT NULL,
    width INTEGER NOT NULL,
    height INTEGER NOT NULL,
    UNIQUE (view_id, kind)
);

-- Files that were offered and not taken.
CREATE TABLE set_aside (
    name TEXT PRIMARY KEY,
    time INTEGER NOT NULL,
    reason TEXT NOT NULL
);

CREATE VIEW image_catalog AS
SELECT strftime('%Y-%m-%dT%H:%M:%SZ', v.time, 'unixepoch') AS time, v.preset, i.kind, i.path,
       i.width, i.height, i.sha256, v.duration_s, v.frames_expected, v.frames_used,
       v.pan_deg, v.tilt_deg, v.zoom
FROM images i JOIN views v ON v.id = i.view_id;
