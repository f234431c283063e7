-- Where each view looked. Derived from its calibration, its picture and the views before it.
CREATE TABLE poses (
    view_id INTEGER PRIMARY KEY REFERENCES views (id),
    calibration_id INTEGER NOT NULL REFERENCES calibrations (id),
    azimuth_deg REAL NOT NULL,
    tilt_deg REAL NOT NULL,
    roll_deg REAL NOT NULL,
    status TEXT NOT NULL,  -- registered, kept or rejected
    reason TEXT NOT NULL DEFAULT '',
    uncertainty_deg REAL NOT NULL DEFAULT 0,  -- of the pointing: calibration and registration
    turn_deg REAL NOT NULL DEFAULT 0,  -- from the calibration's pose
    landmarks INTEGER NOT NULL DEFAULT 0,  -- that agree with the pose
    landmarks_tried INTEGER NOT NULL DEFAULT 0,
    residual_px REAL,
    horizon INTEGER NOT NULL DEFAULT 0,  -- 1 if the sea horizon took part
    reference_path TEXT,  -- the image that it was registered to
    warning TEXT NOT NULL DEFAULT '',  -- what an operator should know of the mount at this time
    fingerprint TEXT NOT NULL DEFAULT '',  -- of all that went in; a different one means out of date
    track TEXT NOT NULL DEFAULT ''  -- JSON: what the preset's next view starts from
);

CREATE VIEW pose_history AS
SELECT strftime('%Y-%m-%dT%H:%M:%SZ', v.time, 'unixepoch') AS time, v.preset,
       p.azimuth_deg, p.tilt_deg, p.roll_deg, p.status, p.reason, p.uncertainty_deg, p.turn_deg,
       p.landmarks, p.landmarks_tried, p.residual_px, p.horizon, p.reference_path, p.calibration_id
FROM poses p JOIN views v ON v.id = p.view_id;
