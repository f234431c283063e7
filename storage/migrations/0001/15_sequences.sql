-- Every frame of a view with its time, kept in storm mode.
CREATE TABLE sequences (
    id INTEGER PRIMARY KEY,
    view_id INTEGER NOT NULL UNIQUE REFERENCES views (id),
    path TEXT NOT NULL UNIQUE,
    frames INTEGER NOT NULL,
    bytes INTEGER NOT NULL,
    sha256 TEXT NOT NULL
);
