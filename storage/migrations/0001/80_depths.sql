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
