-- The cameras and water levels that put a round's line on the map. A line that cannot be found
-- again, as an operator made it or its pictures are gone, is moved when these change.
-- There is no foreign key: `undo` deletes an imported edit and stores it again under the same id.
CREATE TABLE line_mappings (
    shoreline_id INTEGER PRIMARY KEY,
    drawn TEXT NOT NULL,  -- JSON, a record per view: see storage.line_mappings.ViewMapping
    present TEXT,  -- the same for the line as it now lies; NULL if it has not moved
    drawn_geometry BLOB  -- WKB of the line before it moved
);

INSERT INTO line_mappings (shoreline_id, drawn)
SELECT s.id, json_group_array(json_object(
    'view_id', v.id, 'preset', v.preset, 'second', v.time + v.duration_s / 2,
    'calibrated', json(c.camera), 'reference_path', c.reference_path,
    'camera', json(coalesce(p.camera, iif(p.view_id IS NULL, c.camera, json_set(c.camera,
        '$.azimuth_deg', p.azimuth_deg, '$.tilt_deg', p.tilt_deg, '$.roll_deg', p.roll_deg))))))
FROM shorelines s
JOIN views v ON v.round_id = s.round_id
JOIN mosaic_views m ON m.view_id = v.id
JOIN calibrations c ON c.id = m.calibration_id
LEFT JOIN poses p ON p.view_id = v.id AND p.calibration_id = c.id
WHERE s.origin IN ('accepted', 'edited', 'rejected') OR (s.origin = 'detected' AND m.reason = '')
GROUP BY s.id;

-- A decision is made on the line in force, and so lies as that one does.
CREATE TRIGGER line_decided AFTER INSERT ON shorelines
WHEN NEW.round_id IS NOT NULL AND NEW.origin IN ('accepted', 'edited', 'rejected') BEGIN
    INSERT INTO unchecked_rounds (round_id, posed)
    SELECT NEW.round_id, 1 FROM line_mappings WHERE shoreline_id = NEW.id;
    UPDATE line_mappings SET present = NULL, drawn_geometry = NULL WHERE shoreline_id = NEW.id;
    INSERT INTO line_mappings (shoreline_id, drawn)
    SELECT NEW.id, coalesce(m.present, m.drawn)
    FROM shorelines s JOIN line_mappings m ON m.shoreline_id = s.id
    WHERE s.round_id = NEW.round_id AND s.in_force
    AND NEW.id NOT IN (SELECT shoreline_id FROM line_mappings) LIMIT 1;
END;
CREATE TRIGGER detected_line_deleted AFTER DELETE ON shorelines WHEN OLD.origin = 'detected' BEGIN
    DELETE FROM line_mappings WHERE shoreline_id = OLD.id;
END;
