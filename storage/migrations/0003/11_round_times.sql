-- A round's time names its line and its mosaic, so no two rounds may share one. Of those that did,
-- the one that holds the line keeps it, and each other takes the next free second.
CREATE TEMP TABLE twins (round_id INTEGER, time INTEGER);
CREATE TEMP TRIGGER twin_moved AFTER INSERT ON twins BEGIN
    UPDATE rounds SET time = (
        SELECT min(r.time) + 1 FROM rounds r
        WHERE r.time >= NEW.time AND NOT EXISTS (SELECT 1 FROM rounds WHERE time = r.time + 1))
    WHERE id = NEW.round_id;
END;
INSERT INTO twins
SELECT id, time FROM (
    SELECT id, time, row_number() OVER (
        PARTITION BY time ORDER BY id NOT IN (SELECT round_id FROM shorelines WHERE round_id), id
    ) AS place FROM rounds)
WHERE place > 1;
DROP TABLE twins;
