-- Rounds whose inputs may have changed. `process` looks at these alone, so that a new round costs
-- the same however long the record is. Triggers fill the list, so no writer can forget to.
CREATE TABLE unchecked_rounds (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    round_id INTEGER NOT NULL,
    posed INTEGER NOT NULL DEFAULT 0  -- 1 if the change cannot alter a pose, or has been through them
);
CREATE INDEX unchecked_by_round ON unchecked_rounds (round_id);

-- Stretches of the tide and wave records that have changed since `process` last began.
CREATE TABLE changed_records (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    first_time INTEGER NOT NULL,
    last_time INTEGER NOT NULL,
    automatic INTEGER NOT NULL
);

CREATE TRIGGER view_added AFTER INSERT ON views BEGIN
    INSERT INTO unchecked_rounds (round_id) VALUES (NEW.round_id);
END;
CREATE TRIGGER view_deleted AFTER DELETE ON views BEGIN
    INSERT INTO unchecked_rounds (round_id) VALUES (OLD.round_id);
END;
CREATE TRIGGER round_moved AFTER UPDATE OF time ON rounds WHEN NEW.time != OLD.time BEGIN
    INSERT INTO unchecked_rounds (round_id) VALUES (NEW.id);
END;
CREATE TRIGGER round_deleted AFTER DELETE ON rounds BEGIN
    DELETE FROM unchecked_rounds WHERE round_id = OLD.id;
END;
CREATE TRIGGER mosaic_outdated AFTER UPDATE OF fingerprint ON mosaics WHEN NEW.fingerprint = '' BEGIN
    INSERT INTO unchecked_rounds (round_id) VALUES (NEW.round_id);
END;
CREATE TRIGGER image_added AFTER INSERT ON images BEGIN
    INSERT INTO unchecked_rounds (round_id) SELECT round_id FROM views WHERE id = NEW.view_id;
END;
CREATE TRIGGER image_deleted AFTER DELETE ON images BEGIN
    INSERT INTO unchecked_rounds (round_id) SELECT round_id FROM views WHERE id = OLD.view_id;
END;
CREATE TRIGGER pruned_image_back AFTER DELETE ON dropped_images BEGIN
    INSERT INTO unchecked_rounds (round_id)
    SELECT round_id FROM images i JOIN views v ON v.id = i.view_id WHERE i.id = OLD.image_id;
END;
CREATE TRIGGER lost_image_back AFTER DELETE ON written_off BEGIN
    INSERT INTO unchecked_rounds (round_id)
    SELECT round_id FROM images i JOIN views v ON v.id = i.view_id WHERE i.path = OLD.path;
END;
CREATE TRIGGER view_camera_added AFTER INSERT ON view_cameras BEGIN
    INSERT INTO unchecked_rounds (round_id)
    SELECT round_id FROM views WHERE preset = NEW.preset AND time = NEW.time;
END;
CREATE TRIGGER view_camera_changed AFTER UPDATE ON view_cameras BEGIN
    INSERT INTO unchecked_rounds (round_id)
    SELECT round_id FROM views WHERE preset = NEW.preset AND time = NEW.time;
END;
CREATE TRIGGER view_camera_deleted AFTER DELETE ON view_cameras BEGIN
    INSERT INTO unchecked_rounds (round_id)
    SELECT round_id FROM views WHERE preset = OLD.preset AND time = OLD.time;
END;

-- A pose starts from the track of its preset's last one, so a change reaches the next view too.
CREATE TRIGGER pose_stored BEFORE INSERT ON poses BEGIN
    INSERT INTO unchecked_rounds (round_id, posed) SELECT round_id, 1 FROM views WHERE id = NEW.view_id;
    INSERT INTO unchecked_rounds (round_id)
    SELECT next.round_id FROM views own JOIN views next ON next.id = (
        SELECT id FROM views WHERE preset = own.preset AND time > own.time ORDER BY time LIMIT 1)
    WHERE own.id = NEW.view_id AND next.id IN (SELECT view_id FROM poses)
    AND NEW.track IS NOT (SELECT track FROM poses WHERE view_id = NEW.view_id);
END;
CREATE TRIGGER pose_changed AFTER UPDATE ON poses WHEN NEW.calibration_id = OLD.calibration_id BEGIN
    INSERT INTO unchecked_rounds (round_id) SELECT round_id FROM views WHERE id = NEW.view_id;
END;
CREATE TRIGGER pose_deleted AFTER DELETE ON poses BEGIN
    INSERT INTO unchecked_rounds (round_id)
    SELECT next.round_id FROM views own JOIN views next ON next.preset = own.preset
    WHERE own.id = OLD.view_id AND next.time >= own.time ORDER BY next.time LIMIT 2;
END;

CREATE INDEX images_by_checksum ON images (sha256);
CREATE INDEX unreadable_poses ON poses (view_id) WHERE reason LIKE 'unreadable%';
CREATE INDEX unreadable_views ON mosaic_views (view_id) WHERE reason LIKE 'unreadable%';
CREATE INDEX ungauged_views ON mosaic_views (view_id)
WHERE water_level_basis NOT LIKE 'interpolated%';
CREATE INDEX lines_by_positions_key ON shorelines (positions_key)
WHERE in_force AND origin != 'tabulated';

INSERT INTO unchecked_rounds (round_id) SELECT id FROM rounds;
DELETE FROM facts WHERE name = 'processed';
