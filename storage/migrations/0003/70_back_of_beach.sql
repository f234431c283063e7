-- What widths count from: a dune toe or a wall. It has at most one row.
CREATE TABLE back_of_beach (
    name TEXT PRIMARY KEY,
    lines TEXT NOT NULL,  -- JSON: lists of points in the station's CRS
    positions TEXT NOT NULL,  -- JSON: metres seaward of a transect's start, by its name
    origin TEXT NOT NULL  -- the imported file's name, or "drawn"
);
