-- The shoreline history. Every instrument writes to these same tables.

CREATE TABLE transects (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL UNIQUE,
    start_x REAL NOT NULL,  -- the landward end
    start_y REAL NOT NULL,
    end_x REAL NOT NULL,
    end_y REAL NOT NULL
);

CREATE TABLE shorelines (
    id INTEGER PRIMARY KEY,
    time INTEGER NOT NULL,
    source TEXT NOT NULL,  -- camera, radar, satellite, or a name given on import
    origin TEXT NOT NULL,  -- detected, or imported
    round_id INTEGER REFERENCES rounds (id),
    method TEXT NOT NULL,
    settings TEXT NOT NULL,  -- JSON
    reason TEXT NOT NULL DEFAULT '',  -- why there is no line at all
    positions_key TEXT,  -- of the transects and slope that its positions were made with
    geometry BLOB,  -- WKB MultiLineString in the station's CRS
    vertices BLOB,  -- one record per vertex: see storage.records.VERTEX
    seen BLOB,  -- WKB: the area that was searched
    UNIQUE (source, time, origin)
);
CREATE INDEX shorelines_by_time ON shorelines (time);
CREATE INDEX shorelines_by_round ON shorelines (round_id);

CREATE TABLE positions (
    shoreline_id INTEGER NOT NULL REFERENCES shorelines (id) ON DELETE CASCADE,
    transect_id INTEGER NOT NULL REFERENCES transects (id),
    position_m REAL,  -- NULL for a gap, whose reason is in quality
    water_level_m REAL,
    corrected_m REAL,
    uncertainty_m REAL,
    quality TEXT NOT NULL,
    view_id INTEGER REFERENCES views (id),
    PRIMARY KEY (shoreline_id, transect_id)
) WITHOUT ROWID;

CREATE VIEW position_history AS
SELECT strftime('%Y-%m-%dT%H:%M:%SZ', s.time, 'unixepoch') AS time, t.name AS transect, s.source,
       p.position_m, p.water_level_m, p.corrected_m, p.uncertainty_m, p.quality, s.method
FROM shorelines s
JOIN positions p ON p.shoreline_id = s.id
JOIN transects t ON t.id = p.transect_id;

CREATE VIEW shoreline_history AS
SELECT strftime('%Y-%m-%dT%H:%M:%SZ', s.time, 'unixepoch') AS time, s.source, s.origin, s.method,
       s.settings, s.reason, s.geometry
FROM shorelines s;
