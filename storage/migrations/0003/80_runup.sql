-- A transect's pixels in every frame of a view. The file holds the times, pixels and pose.
CREATE TABLE stacks (
    id INTEGER PRIMARY KEY,
    view_id INTEGER NOT NULL REFERENCES views (id),
    transect TEXT NOT NULL,
    path TEXT NOT NULL UNIQUE,
    bytes INTEGER NOT NULL,
    sha256 TEXT NOT NULL,
    UNIQUE (view_id, transect)
);

-- Derived: one row for each stack. Elevations are on the site's datum.
CREATE TABLE runup (
    stack_id INTEGER PRIMARY KEY REFERENCES stacks (id) ON DELETE CASCADE,
    transect TEXT NOT NULL,
    time INTEGER NOT NULL,
    key TEXT NOT NULL DEFAULT '',  -- of its settings and surveys; empty when it is out of date
    reason TEXT NOT NULL DEFAULT 'unprocessed: run `strandline process`',
    profile TEXT NOT NULL DEFAULT '',  -- survey, intertidal or slope
    slope REAL,
    mean_m REAL,
    mean_uncertainty_m REAL,
    r2_m REAL,
    r2_uncertainty_m REAL,
    highest_m REAL,
    highest_uncertainty_m REAL,
    swash_incident_m REAL,
    swash_incident_uncertainty_m REAL,
    swash_infragravity_m REAL,
    swash_infragravity_uncertainty_m REAL,
    at_least_m REAL,  -- a bound on r2_m, where the swash ran out of sight
    toe_m REAL,  -- read off the profile, at the back of the beach
    crest_m REAL
);
CREATE INDEX runup_by_key ON runup (transect, key);
CREATE INDEX runup_by_time ON runup (time);

-- Derived: the traced line, which outlives a change of pose or profile.
CREATE TABLE swash_edges (
    stack_id INTEGER PRIMARY KEY REFERENCES stacks (id) ON DELETE CASCADE,
    key TEXT NOT NULL,  -- of the method and its weights
    reason TEXT NOT NULL,
    edge BLOB  -- a record for each row: see storage.stacks.EDGE
);

-- Derived: the settings with which each storm sequence was last looked at for stacks.
CREATE TABLE cut_sequences (
    sequence_id INTEGER PRIMARY KEY REFERENCES sequences (id) ON DELETE CASCADE,
    key TEXT NOT NULL
);

CREATE TRIGGER runup_of_new_stack AFTER INSERT ON stacks BEGIN
    INSERT INTO runup (stack_id, transect, time)
    SELECT new.id, new.transect, time FROM views WHERE id = new.view_id;
END;

CREATE TRIGGER runup_after_new_pose AFTER INSERT ON poses BEGIN
    UPDATE runup SET key = '' WHERE stack_id IN (SELECT id FROM stacks WHERE view_id = new.view_id);
END;
CREATE TRIGGER runup_after_lost_pose AFTER DELETE ON poses BEGIN
    UPDATE runup SET key = '' WHERE stack_id IN (SELECT id FROM stacks WHERE view_id = old.view_id);
END;

-- A line shapes the profiles of the three days that follow it: see storage.stacks.LINES_FOR.
CREATE TRIGGER runup_after_changed_line AFTER UPDATE OF in_force, tide_m, positions_key ON shorelines
WHEN new.source = 'camera' BEGIN
    UPDATE runup SET key = '' WHERE time BETWEEN new.time AND new.time + 3 * 86400;
END;
CREATE TRIGGER runup_after_lost_line AFTER DELETE ON shorelines WHEN old.source = 'camera' BEGIN
    UPDATE runup SET key = '' WHERE time BETWEEN old.time AND old.time + 3 * 86400;
END;
