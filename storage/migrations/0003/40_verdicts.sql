-- The verdict on a line is stored with its vertices and positions, and no view changes it.

-- Why a position is doubtful: a code of storage.doubts.
ALTER TABLE positions ADD COLUMN reason TEXT NOT NULL DEFAULT '';
-- What the station's other lines hold against this one: bits of storage.doubts.Doubt.
ALTER TABLE shorelines ADD COLUMN objections INTEGER NOT NULL DEFAULT 0;
-- Copied from the vertices, for lists: whether none is good, and the commonest reason for doubt.
ALTER TABLE shorelines ADD COLUMN doubtful INTEGER NOT NULL DEFAULT 0;
ALTER TABLE shorelines ADD COLUMN doubt_reason TEXT NOT NULL DEFAULT '';

-- What was doubtful stays so, until the line is judged again.
UPDATE shorelines SET objections = 2 WHERE other_feature;
UPDATE shorelines SET objections = 1 << 29
WHERE origin = 'detected' AND round_id IS NOT NULL AND doubt > most_doubt AND NOT other_feature;
UPDATE shorelines SET doubtful = 1, doubt_reason = iif(other_feature, 'other_feature', 'unstated')
WHERE other_feature OR doubt > most_doubt;
UPDATE positions SET quality = 'doubtful'
WHERE quality = 'good' AND shoreline_id IN (SELECT id FROM shorelines WHERE doubtful);
UPDATE shorelines SET positions_key = NULL WHERE has_line AND (doubt > 0 OR doubtful);

DROP VIEW position_history;
DROP VIEW current_positions;
ALTER TABLE shorelines DROP COLUMN most_doubt;
ALTER TABLE shorelines DROP COLUMN other_feature;

CREATE VIEW current_positions AS
SELECT s.id AS shoreline_id, s.time, s.source, s.origin, s.method, s.round_id,
       p.transect_id, t.name AS transect, p.position_m,
       coalesce(p.water_level_m, s.tide_m) AS water_level_m,
       coalesce(p.corrected_m, round(1000 * (p.position_m
           + (coalesce(p.water_level_m, s.tide_m) - t.reference_level_m) / t.slope_used)) / 1000
       ) AS corrected_m,
       p.uncertainty_m,
       CASE WHEN p.outlier THEN 'outlier' ELSE p.quality END AS quality,
       CASE WHEN p.outlier THEN 'outlier' ELSE p.reason END AS reason,
       p.view_id
FROM shorelines s
CROSS JOIN positions p ON p.shoreline_id = s.id
CROSS JOIN transects t ON t.id = p.transect_id
WHERE s.in_force;

CREATE VIEW position_history AS
SELECT strftime('%Y-%m-%dT%H:%M:%SZ', c.time, 'unixepoch') AS time, transect, source, position_m,
       water_level_m, corrected_m, uncertainty_m, quality, origin, method, reason
FROM current_positions c;
