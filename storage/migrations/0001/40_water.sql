-- Metres above the station's vertical datum.
CREATE TABLE water_levels (
    time INTEGER PRIMARY KEY,
    water_level_m REAL NOT NULL,
    origin TEXT NOT NULL  -- the imported file's name
);

CREATE VIEW water_level_history AS
SELECT strftime('%Y-%m-%dT%H:%M:%SZ', w.time, 'unixepoch') AS time, w.water_level_m, w.origin
FROM water_levels w;
