-- What the foam in each round's mosaic shows. A round with no bar has a row too, with the reason.
CREATE TABLE surf (
    round_id INTEGER PRIMARY KEY REFERENCES rounds (id) ON DELETE CASCADE,
    quality TEXT NOT NULL,  -- good, doubtful, or why no bar was seen
    water_level_m REAL,
    bars INTEGER NOT NULL,
    offshore_m REAL,  -- the median distance from the shoreline to the innermost bar
    uncertainty_m REAL,
    coverage REAL NOT NULL,  -- the share of the profiles on which that bar was seen
    rips INTEGER,  -- NULL if there was too little foam to show any
    rip_coast_m REAL NOT NULL,  -- the length of coast that had enough
    used_variance INTEGER NOT NULL
);

-- Apart from the rest, so that years of rounds can be listed quickly.
CREATE TABLE bar_crests (
    round_id INTEGER PRIMARY KEY REFERENCES surf (round_id) ON DELETE CASCADE,
    points BLOB NOT NULL  -- one record per bar and profile: see storage.surf.BAR_POINT
);

CREATE TABLE rips (
    round_id INTEGER NOT NULL REFERENCES surf (round_id) ON DELETE CASCADE,
    alongshore_m REAL NOT NULL,
    x REAL NOT NULL,
    y REAL NOT NULL,
    offshore_m REAL NOT NULL,
    width_m REAL NOT NULL,
    foam_drop REAL NOT NULL,
    uncertainty_m REAL NOT NULL,
    quality TEXT NOT NULL,
    PRIMARY KEY (round_id, alongshore_m)
) WITHOUT ROWID;

-- The wave crests of a storm sequence. It is tied to the view, so that it outlives the sequence.
CREATE TABLE crest_runs (
    view_id INTEGER PRIMARY KEY REFERENCES views (id),
    fingerprint TEXT NOT NULL,
    reason TEXT NOT NULL DEFAULT '',  -- why there are no speeds
    folder TEXT,  -- of its timestack, speed map and picture
    water_level_m REAL,
    period_s REAL,
    direction_deg REAL,
    crests INTEGER NOT NULL DEFAULT 0
);

-- Along the line of the timestack.
CREATE TABLE crest_speeds (
    view_id INTEGER NOT NULL REFERENCES crest_runs (view_id) ON DELETE CASCADE,
    distance_m REAL NOT NULL,
    x REAL NOT NULL,
    y REAL NOT NULL,
    speed_ms REAL,
    uncertainty_ms REAL,
    quality TEXT NOT NULL,
    PRIMARY KEY (view_id, distance_m)
) WITHOUT ROWID;
