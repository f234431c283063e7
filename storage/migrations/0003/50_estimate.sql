-- The estimate of the beach, and the errors of corrected positions. All of it is derived.

DROP TABLE position_summaries;
CREATE TABLE position_summaries (
    source TEXT NOT NULL,
    month INTEGER NOT NULL,  -- since January 1970, in the site's time zone
    key TEXT,  -- of the settings that it was made with; NULL when it is out of date
    checksum INTEGER NOT NULL DEFAULT 0,  -- of days
    slope_sums BLOB NOT NULL DEFAULT x'',  -- see station.history.slopes.SUMS
    days BLOB NOT NULL DEFAULT x'',  -- see storage.records.DAY
    PRIMARY KEY (source, month)
);
INSERT OR IGNORE INTO changed_positions SELECT source, time FROM shorelines WHERE in_force;

-- Fitted models, kept only to save time. Each is named by a digest of all that it was fitted to.
CREATE TABLE fits (
    scope TEXT NOT NULL,  -- the sources, qualities and basis that were asked for
    transect TEXT NOT NULL,
    parameters_key TEXT NOT NULL,
    parameters TEXT NOT NULL,  -- JSON
    tails_key TEXT NOT NULL,
    tails BLOB NOT NULL,
    PRIMARY KEY (scope, transect)
);

-- The standard error of the line's still water level; NULL until it is worked out.
ALTER TABLE shorelines ADD COLUMN level_error_m REAL;
-- The root of the waves' height times their deep-water length, which set-up and swash scale with.
ALTER TABLE shorelines ADD COLUMN wave_scale_m REAL NOT NULL DEFAULT 15;
-- The line is of one instant, and so lies anywhere in the swash.
ALTER TABLE shorelines ADD COLUMN snapshot INTEGER NOT NULL DEFAULT 1;
CREATE INDEX shorelines_without_errors ON shorelines (time)
WHERE level_error_m IS NULL AND in_force;
CREATE TRIGGER level_error_follows_level AFTER UPDATE OF tide_m, positions_key ON shorelines
WHEN old.level_error_m IS NOT NULL
BEGIN
    UPDATE shorelines SET level_error_m = NULL WHERE id = new.id;
END;
-- An error over 0.1 m is that of a prediction, which depends on the whole record.
CREATE TRIGGER level_error_follows_records AFTER INSERT ON changed_records BEGIN
    UPDATE shorelines SET level_error_m = NULL
    WHERE time BETWEEN new.first_time - 86400 AND new.last_time + 86400 OR level_error_m > 0.1;
END;

DROP VIEW position_history;
DROP VIEW current_positions;

-- The terms of corrected_uncertainty_m are the line's own error, and over the slope those of the
-- water level, of the set-up (half its size), of the swash, and of the slope itself. Set-up and
-- swash follow Stockdon and others (2006); docs/methods.md has the reasons for the numbers.
CREATE VIEW current_positions AS
SELECT shoreline_id, time, source, origin, method, round_id, transect_id, transect, position_m,
       water_level_m, corrected_m, uncertainty_m, quality, reason, view_id,
       CASE WHEN corrected_m IS NOT NULL THEN round(1000 * sqrt(line_m * line_m + (
           level_m * level_m + setup_m * setup_m + swash_m2 + tilt_m * tilt_m) / (slope * slope)
       )) / 1000 END AS corrected_uncertainty_m
FROM (
    SELECT s.id AS shoreline_id, s.time, s.source, s.origin, s.method, s.round_id,
           p.transect_id, t.name AS transect, p.position_m,
           coalesce(p.water_level_m, s.tide_m) AS water_level_m,
           coalesce(p.corrected_m, round(1000 * (p.position_m
               + (coalesce(p.water_level_m, s.tide_m) - t.reference_level_m) / t.slope_used)) / 1000
           ) AS corrected_m,
           p.uncertainty_m,
           CASE WHEN p.outlier THEN 'outlier' ELSE p.quality END AS quality,
           CASE WHEN p.outlier THEN 'outlier' ELSE p.reason END AS reason,
           p.view_id,
           ifnull(t.slope_used, 0.1) AS slope,
           ifnull(p.uncertainty_m, 3) AS line_m,
           ifnull(iif(p.water_level_m IS NULL OR s.round_id, s.level_error_m, NULL), 0.1) AS level_m,
           0.5 * max(0.35 * ifnull(t.slope_used, 0.1), 0.016) * s.wave_scale_m AS setup_m,
           s.snapshot * s.wave_scale_m * s.wave_scale_m
               * (0.563 * ifnull(t.slope_used * t.slope_used, 0.01) + 0.004) / 16 AS swash_m2,
           ifnull(coalesce(p.water_level_m, s.tide_m) - t.reference_level_m, 0)
               * ifnull(t.slope_error / t.slope_used, 0.2) AS tilt_m
    FROM shorelines s
    CROSS JOIN positions p ON p.shoreline_id = s.id
    CROSS JOIN transects t ON t.id = p.transect_id
    WHERE s.in_force
);

CREATE VIEW position_history AS
SELECT strftime('%Y-%m-%dT%H:%M:%SZ', c.time, 'unixepoch') AS time, transect, source, position_m,
       water_level_m, corrected_m, uncertainty_m, quality, origin, method, reason,
       corrected_uncertainty_m
FROM current_positions c;
