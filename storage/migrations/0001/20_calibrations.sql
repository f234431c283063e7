-- Dated versions per preset, never changed. The one in force has the latest valid_from
-- at or before an image's time, and among equals the highest id.
CREATE TABLE calibrations (
    id INTEGER PRIMARY KEY,
    preset TEXT NOT NULL,
    valid_from INTEGER,  -- NULL: since the beginning
    created INTEGER NOT NULL,
    camera TEXT NOT NULL,  -- JSON, with the keys of camera.json
    rms_px REAL,
    angle_error_deg REAL,  -- standard error of the pointing, where known
    origin TEXT NOT NULL,  -- the file or method that it came from
    reference_path TEXT  -- the image that drift is measured from
);
CREATE INDEX calibrations_by_preset ON calibrations (preset, valid_from);

-- One version per row. The newest for a zoom is the one in use.
CREATE TABLE lenses (
    id INTEGER PRIMARY KEY,
    zoom REAL NOT NULL,
    lens TEXT NOT NULL,  -- JSON, with the keys of lens.json
    origin TEXT NOT NULL
);

-- Surveyed once, and picked as often as the view changes.
CREATE TABLE control_points (
    name TEXT PRIMARY KEY,
    x REAL NOT NULL,
    y REAL NOT NULL,
    z REAL NOT NULL,
    origin TEXT NOT NULL
);

-- Each saved set of picks on one picture of a preset. The newest is the one in use.
CREATE TABLE pick_sets (
    id INTEGER PRIMARY KEY,
    preset TEXT NOT NULL,
    reference_path TEXT,  -- the picture that they were made on
    picks TEXT NOT NULL,  -- JSON: [column, row] by the control point's name
    horizon TEXT NOT NULL  -- JSON: [column, row] pairs
);
