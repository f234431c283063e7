-- For a line that takes its level from the record: 1 while `tide_m` is known to be the record's.
ALTER TABLE shorelines ADD COLUMN tide_checked INTEGER NOT NULL DEFAULT 0;
CREATE INDEX lines_by_tide_check ON shorelines (tide_checked, time) WHERE follows_tide;

-- A feed's samples reach the lines within 15 days. Any other change may alter every predicted
-- level, and so does a feed each time that its record passes a multiple of 15 days.
CREATE TRIGGER record_changed AFTER INSERT ON changed_records BEGIN
    UPDATE shorelines SET tide_checked = 0 WHERE follows_tide AND tide_checked = 1
    AND time BETWEEN NEW.first_time - 1296000 AND NEW.last_time + 1296000;
END;
CREATE TRIGGER predictions_changed AFTER INSERT ON changed_records
WHEN NOT NEW.automatic OR NEW.last_time / 1296000 IS NOT
    (SELECT max(time) FROM water_levels WHERE time < NEW.first_time) / 1296000 BEGIN
    UPDATE shorelines SET tide_checked = 0 WHERE follows_tide AND tide_checked = 1;
END;
CREATE TRIGGER line_retimed AFTER UPDATE OF time, follows_tide ON shorelines WHEN NEW.tide_checked BEGIN
    UPDATE shorelines SET tide_checked = 0 WHERE id = NEW.id;
END;
