-- One satellite picture may not show which way its waves run. Format 1 kept no such flag, and
-- only the bands' lag vouches for its directions.
DROP VIEW wave_run_history;
CREATE VIEW wave_run_history AS
SELECT strftime('%Y-%m-%dT%H:%M:%SZ', r.time, 'unixepoch') AS time, r.source, r.name, r.quality,
       json_extract(summary, '$.peak_period_s') AS peak_period_s,
       json_extract(summary, '$.peak_wavelength_m') AS peak_wavelength_m,
       json_extract(summary, '$.peak_direction_deg') AS peak_direction_deg,
       json_extract(summary, '$.current_east_ms') AS current_east_ms,
       json_extract(summary, '$.current_north_ms') AS current_north_ms,
       json_extract(summary, '$.snr') AS snr,
       CASE WHEN json_extract(summary, '$.peak_direction_deg') IS NULL THEN NULL
            WHEN r.source != 'satellite' THEN 0
            ELSE coalesce(json_extract(summary, '$.direction_ambiguous'),
                          json_extract(summary, '$.period_basis') IS NOT 'time_lag')
       END AS direction_ambiguous
FROM wave_runs r;
