-- Which period period_s is: an index in PERIODS of storage/water_levels.py, where 0 is the peak.
ALTER TABLE waves ADD COLUMN period_kind INTEGER NOT NULL DEFAULT 0;
