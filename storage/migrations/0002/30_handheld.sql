-- A hand-held view has a lens of its own. Its angles are then those of the picture's centre.
ALTER TABLE poses ADD COLUMN camera TEXT;  -- JSON, with the keys of camera.json
ALTER TABLE poses ADD COLUMN focal_px REAL;

DROP VIEW pose_history;
CREATE VIEW pose_history AS
SELECT strftime('%Y-%m-%dT%H:%M:%SZ', v.time, 'unixepoch') AS time, v.preset,
       p.azimuth_deg, p.tilt_deg, p.roll_deg, p.status, p.reason, p.uncertainty_deg, p.turn_deg,
       p.landmarks, p.landmarks_tried, p.residual_px, p.horizon, p.reference_path, p.calibration_id,
       p.focal_px
FROM poses p JOIN views v ON v.id = p.view_id;

-- A camera that was entered for one hand-held photograph.
CREATE TABLE view_cameras (
    time INTEGER NOT NULL,
    preset TEXT NOT NULL,
    camera TEXT NOT NULL,  -- JSON, with the keys of camera.json
    angle_error_deg REAL NOT NULL,
    origin TEXT NOT NULL,  -- picked, or toolbox
    PRIMARY KEY (time, preset)
);
