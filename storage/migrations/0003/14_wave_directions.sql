-- Format 1 did not flag a satellite's direction as ambiguous. Only the bands' lag vouches for one.
UPDATE wave_runs
SET summary = json_set(summary, '$.direction_ambiguous',
    json(iif(json_extract(summary, '$.period_basis') IS 'time_lag', 'false', 'true')))
WHERE source = 'satellite' AND json_type(summary, '$.direction_ambiguous') IS NULL;
