-- Metres above the station's vertical datum.
CREATE TABLE water_levels (
    time INTEGER PRIMARY KEY,
    water_level_m REAL NOT NULL,
    grade INTEGER NOT NULL,  -- 0 predicted, 1 preliminary, 2 measured, 3 verified
    origin TEXT NOT NULL  -- the imported file's name
);

CREATE VIEW water_level_history AS
SELECT strftime('%Y-%m-%dT%H:%M:%SZ', w.time, 'unixepoch') AS time, w.water_level_m,
       CASE w.grade WHEN 0 THEN 'predicted' WHEN 1 THEN 'preliminary' WHEN 2 THEN 'measured'
       ELSE 'verified' END AS grade, w.origin
FROM water_levels w;

CREATE TABLE waves (
    time INTEGER PRIMARY KEY,
    wave_height_m REAL NOT NULL,  -- significant
    period_s REAL,
    direction_deg REAL,
    origin TEXT NOT NULL
);

CREATE VIEW wave_history AS
SELECT strftime('%Y-%m-%dT%H:%M:%SZ', w.time, 'unixepoch') AS time, w.wave_height_m, w.period_s,
       w.direction_deg, w.origin
FROM waves w;
