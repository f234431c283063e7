-- Which period period_s is: an index in PERIODS of storage/water_levels.py, where 0 is the peak.
ALTER TABLE waves ADD COLUMN period_kind INTEGER NOT NULL DEFAULT 0;

DROP VIEW wave_history;
CREATE VIEW wave_history AS
SELECT strftime('%Y-%m-%dT%H:%M:%SZ', w.time, 'unixepoch') AS time, w.wave_height_m, w.period_s,
       w.direction_deg, w.origin,
       CASE w.period_kind WHEN 0 THEN 'peak' WHEN 1 THEN 'zero_crossing' WHEN 2 THEN 'energy'
       ELSE 'mean' END AS period_kind
FROM waves w;
