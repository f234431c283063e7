-- A line that is doubtful as a whole has no good positions.

-- The line is doubtful when `doubt` passes this. NULL on a line of format 1, which keeps the flags
-- that it was stored with until it is made again.
ALTER TABLE shorelines ADD COLUMN most_doubt REAL;
-- It follows another feature of the picture than the station's other lines do.
ALTER TABLE shorelines ADD COLUMN other_feature INTEGER NOT NULL DEFAULT 0;

DROP VIEW current_positions;
CREATE VIEW current_positions AS
SELECT s.id AS shoreline_id, s.time, s.source, s.origin, s.method, s.round_id,
       p.transect_id, t.name AS transect, p.position_m,
       coalesce(p.water_level_m, s.tide_m) AS water_level_m,
       coalesce(p.corrected_m, round(1000 * (p.position_m
           + (coalesce(p.water_level_m, s.tide_m) - t.reference_level_m) / t.slope_used)) / 1000
       ) AS corrected_m,
       p.uncertainty_m,
       CASE WHEN p.outlier THEN 'outlier'
            WHEN (s.other_feature OR s.doubt > s.most_doubt) AND p.quality = 'good' THEN 'doubtful'
            ELSE p.quality END AS quality,
       p.view_id
FROM shorelines s
CROSS JOIN positions p ON p.shoreline_id = s.id
CROSS JOIN transects t ON t.id = p.transect_id
WHERE s.in_force;
