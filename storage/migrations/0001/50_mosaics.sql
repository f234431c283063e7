-- The outcome of processing a round: its plan view, or the reason that there is none.
CREATE TABLE mosaics (
    round_id INTEGER PRIMARY KEY REFERENCES rounds (id),
    fingerprint TEXT NOT NULL,  -- of all that went in; a different one means out of date
    path TEXT,  -- a JPEG for viewing; exports are made again from the originals
    grid TEXT NOT NULL,  -- JSON
    coverage REAL NOT NULL,  -- share of the grid that the views see
    reason TEXT NOT NULL DEFAULT ''
);

-- What each view gave to its round's mosaic.
CREATE TABLE mosaic_views (
    view_id INTEGER PRIMARY KEY REFERENCES views (id),
    calibration_id INTEGER REFERENCES calibrations (id),
    water_level_m REAL,
    water_level_basis TEXT NOT NULL,
    reason TEXT NOT NULL DEFAULT ''  -- why it was left out, or empty
);

CREATE VIEW view_history AS
SELECT strftime('%Y-%m-%dT%H:%M:%SZ', v.time, 'unixepoch') AS time, v.preset, m.calibration_id,
       m.water_level_m, m.water_level_basis, m.reason
FROM mosaic_views m JOIN views v ON v.id = m.view_id;
