-- What each preset gave in each round. A preset that had no image there has a row too.
CREATE TABLE view_outcomes (
    round_id INTEGER NOT NULL REFERENCES rounds (id),
    preset TEXT NOT NULL,
    time INTEGER NOT NULL,
    outcome TEXT NOT NULL,  -- measured, covered (by another view), or why it gave no position
    PRIMARY KEY (round_id, preset)
) WITHOUT ROWID;
CREATE INDEX outcomes_by_preset ON view_outcomes (preset, time);
CREATE INDEX outcomes_by_kind ON view_outcomes (preset, outcome, time);

-- A digest of what a file shows, which its metadata and captions do not change.
CREATE TABLE picture_scenes (
    sha256 TEXT PRIMARY KEY,
    scene TEXT NOT NULL
) WITHOUT ROWID;

-- The pictures that lines are found on, by scene, so that a repeated one is known at once.
CREATE TABLE image_scenes (
    image_id INTEGER PRIMARY KEY,
    round_id INTEGER NOT NULL,
    preset TEXT NOT NULL,
    scene TEXT NOT NULL,  -- from picture_scenes, or else the file's checksum
    time INTEGER NOT NULL
);
CREATE INDEX scenes_in_order ON image_scenes (preset, scene, time);

INSERT INTO image_scenes
SELECT i.id, v.round_id, v.preset, i.sha256, v.time FROM images i JOIN views v ON v.id = i.view_id
WHERE i.kind IN ('timex', 'snap');

CREATE TRIGGER image_scene_added AFTER INSERT ON images WHEN NEW.kind IN ('timex', 'snap') BEGIN
    INSERT INTO image_scenes
    SELECT NEW.id, round_id, preset,
           ifnull((SELECT scene FROM picture_scenes WHERE sha256 = NEW.sha256), NEW.sha256), time
    FROM views WHERE id = NEW.view_id;
END;
CREATE TRIGGER image_scene_deleted AFTER DELETE ON images BEGIN
    DELETE FROM image_scenes WHERE image_id = OLD.id;
END;

-- The next picture of a scene becomes a repeat, or stops being one, and is measured again.
CREATE TRIGGER scene_added AFTER INSERT ON image_scenes BEGIN
    UPDATE shorelines SET positions_key = NULL WHERE round_id = (
        SELECT round_id FROM image_scenes
        WHERE preset = NEW.preset AND scene = NEW.scene AND time > NEW.time ORDER BY time LIMIT 1);
END;
CREATE TRIGGER scene_deleted AFTER DELETE ON image_scenes BEGIN
    UPDATE shorelines SET positions_key = NULL WHERE round_id = (
        SELECT round_id FROM image_scenes
        WHERE preset = OLD.preset AND scene = OLD.scene AND time > OLD.time ORDER BY time LIMIT 1);
END;
