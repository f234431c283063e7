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
