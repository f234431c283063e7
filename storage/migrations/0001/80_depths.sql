-- Water depth from waves, by any instrument. The file is a measurement: retention keeps it.
CREATE TABLE depth_maps (
    id INTEGER PRIMARY KEY,
    time INTEGER NOT NULL,
    source TEXT NOT NULL,  -- video, radar or satellite
    name TEXT NOT NULL,  -- what it was measured on
    path TEXT NOT NULL UNIQUE,  -- a GeoTIFF whose first bands are depth_m and depth_error_m
    sha256 TEXT NOT NULL,
    resolved_cells INTEGER NOT NULL,
    UNIQUE (source, time, name)
);

-- Imported bed surveys, to compare depths with.
CREATE TABLE bed_surveys (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL UNIQUE,
    points BLOB NOT NULL  -- little-endian float64 triples of x, y and elevation
);

CREATE VIEW depth_catalog AS
SELECT strftime('%Y-%m-%dT%H:%M:%SZ', d.time, 'unixepoch') AS time, d.source, d.name, d.path,
       d.resolved_cells
FROM depth_maps d;

-- One radar sequence, satellite scene or storm sequence, analysed.
CREATE TABLE wave_runs (
    id INTEGER PRIMARY KEY,
    time INTEGER NOT NULL,
    source TEXT NOT NULL,  -- video, radar or satellite
    name TEXT NOT NULL,
    quality TEXT NOT NULL,  -- good, or why nothing is resolved
    summary TEXT NOT NULL,  -- JSON, with the keys of summary.json
    layers TEXT NOT NULL,  -- JSON: its derived pictures by name, their cell matrix and their CRS
    arrays BLOB NOT NULL,  -- NumPy's .npz: the spectrum, or crests and rays
    UNIQUE (source, time, name)
);

CREATE VIEW wave_run_history AS
SELECT strftime('%Y-%m-%dT%H:%M:%SZ', r.time, 'unixepoch') AS time, r.source, r.name, r.quality,
       json_extract(summary, '$.peak_period_s') AS peak_period_s,
       json_extract(summary, '$.peak_wavelength_m') AS peak_wavelength_m,
       json_extract(summary, '$.peak_direction_deg') AS peak_direction_deg,
       json_extract(summary, '$.current_east_ms') AS current_east_ms,
       json_extract(summary, '$.current_north_ms') AS current_north_ms,
       json_extract(summary, '$.snr') AS snr
FROM wave_runs r;

-- What has come through an inbox, by content, so that nothing is handled twice.
CREATE TABLE inbox_items (
    source TEXT NOT NULL,
    sha256 TEXT NOT NULL,
    name TEXT NOT NULL,
    time INTEGER NOT NULL,
    attempts INTEGER NOT NULL,
    status TEXT NOT NULL,  -- begun, done or failed
    reason TEXT NOT NULL DEFAULT '',
    PRIMARY KEY (source, sha256)
);
