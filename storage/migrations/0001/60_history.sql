-- The shoreline history. Every instrument writes to these same tables.

CREATE TABLE transects (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL UNIQUE,
    start_x REAL,  -- the landward end; NULL if only imported positions name the transect
    start_y REAL,
    end_x REAL,
    end_y REAL,
    slope REAL,  -- given with the transect
    -- Derived: what its positions are corrected with.
    slope_used REAL,
    slope_basis TEXT NOT NULL DEFAULT 'none',  -- transect, config, estimated or none
    slope_error REAL,
    reference_level_m REAL NOT NULL DEFAULT 0
);

-- The versions of each source's line at each time. Exactly one of them is in force.
CREATE TABLE shorelines (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    time INTEGER NOT NULL,
    source TEXT NOT NULL,  -- camera, radar, satellite, or a name given on import
    origin TEXT NOT NULL,  -- tabulated, detected, imported; or accepted, edited, rejected
    round_id INTEGER REFERENCES rounds (id),
    method TEXT NOT NULL,
    settings TEXT NOT NULL,  -- JSON
    reason TEXT NOT NULL DEFAULT '',  -- why there is no line at all
    has_line INTEGER NOT NULL,
    in_force INTEGER NOT NULL DEFAULT 0,
    decided INTEGER,  -- when an operator made this version
    note TEXT NOT NULL DEFAULT '',
    undone INTEGER NOT NULL DEFAULT 0,
    follows_tide INTEGER NOT NULL,  -- it lacks water levels, which the tide record may supply
    tide_m REAL,
    positions_key TEXT,  -- of the transects that its positions were made with
    found INTEGER NOT NULL DEFAULT 0,  -- how many of its positions are not gaps
    doubt REAL NOT NULL DEFAULT 0  -- the share of it that is doubtful, outlying or missing
);
CREATE INDEX shorelines_by_source ON shorelines (source, time);
CREATE INDEX shorelines_by_time ON shorelines (time);
CREATE INDEX shorelines_by_round ON shorelines (round_id);

-- Apart from the rest, so that a decade of lines can be listed without reading gigabytes.
CREATE TABLE shoreline_shapes (
    shoreline_id INTEGER PRIMARY KEY REFERENCES shorelines (id) ON DELETE CASCADE,
    geometry BLOB,  -- WKB MultiLineString in the station's CRS
    vertices BLOB,  -- one record per vertex: see storage.records.VERTEX
    seen BLOB  -- WKB: the area that was searched
);

CREATE TABLE positions (
    shoreline_id INTEGER NOT NULL REFERENCES shorelines (id) ON DELETE CASCADE,
    transect_id INTEGER NOT NULL,  -- no foreign key, whose check would read the whole table
    position_m REAL,  -- NULL for a gap, whose reason is in quality
    water_level_m REAL,
    corrected_m REAL,  -- only if it was imported; else it follows from the slope when read
    uncertainty_m REAL,
    quality TEXT NOT NULL,
    view_id INTEGER REFERENCES views (id),
    outlier INTEGER NOT NULL DEFAULT 0,
    PRIMARY KEY (shoreline_id, transect_id)
) WITHOUT ROWID;

-- Times whose positions changed since they were last summarised.
CREATE TABLE changed_positions (
    source TEXT NOT NULL,
    time INTEGER NOT NULL,
    PRIMARY KEY (source, time)
) WITHOUT ROWID;

CREATE TABLE position_summaries (
    source TEXT NOT NULL,
    month INTEGER NOT NULL,  -- since January 1970, in the site's time zone
    key TEXT,  -- of the settings that it was made with; NULL when it is out of date
    days BLOB NOT NULL DEFAULT x'',  -- a record per day and transect: see storage.records.DAY
    PRIMARY KEY (source, month)
);

CREATE TABLE events (
    name TEXT PRIMARY KEY COLLATE NOCASE,
    start_time INTEGER NOT NULL,
    end_time INTEGER NOT NULL,
    note TEXT NOT NULL DEFAULT ''
);

-- Internal: the positions in force. A new slope or tide shows at once, with no row rewritten.
CREATE VIEW current_positions AS
SELECT s.id AS shoreline_id, s.time, s.source, s.origin, s.method, s.round_id,
       p.transect_id, t.name AS transect, p.position_m,
       coalesce(p.water_level_m, s.tide_m) AS water_level_m,
       coalesce(p.corrected_m, round(1000 * (p.position_m
           + (coalesce(p.water_level_m, s.tide_m) - t.reference_level_m) / t.slope_used)) / 1000
       ) AS corrected_m,
       p.uncertainty_m, CASE WHEN p.outlier THEN 'outlier' ELSE p.quality END AS quality, p.view_id
FROM shorelines s
CROSS JOIN positions p ON p.shoreline_id = s.id
CROSS JOIN transects t ON t.id = p.transect_id
WHERE s.in_force;

CREATE VIEW position_history AS
SELECT strftime('%Y-%m-%dT%H:%M:%SZ', c.time, 'unixepoch') AS time, transect, source, position_m,
       water_level_m, corrected_m, uncertainty_m, quality, origin, method
FROM current_positions c;

CREATE VIEW shoreline_history AS
SELECT strftime('%Y-%m-%dT%H:%M:%SZ', s.time, 'unixepoch') AS time, s.source, s.origin, s.method,
       s.settings, s.reason, g.geometry
FROM shorelines s JOIN shoreline_shapes g ON g.shoreline_id = s.id
WHERE s.in_force;
