-- Where each view looked. Derived from its calibration and its picture.
CREATE TABLE poses (
    view_id INTEGER PRIMARY KEY REFERENCES views (id),
    calibration_id INTEGER NOT NULL REFERENCES calibrations (id),
    azimuth_deg REAL NOT NULL,
    tilt_deg REAL NOT NULL,
    roll_deg REAL NOT NULL,
    status TEXT NOT NULL,  -- registered, kept or rejected
    reason TEXT NOT NULL DEFAULT '',
    uncertainty_deg REAL NOT NULL DEFAULT 0
);

CREATE VIEW pose_history AS
SELECT strftime('%Y-%m-%dT%H:%M:%SZ', v.time, 'unixepoch') AS time, v.preset,
       p.azimuth_deg, p.tilt_deg, p.roll_deg, p.status, p.reason, p.calibration_id
FROM poses p JOIN views v ON v.id = p.view_id;
