-- What the station knows of itself: its identity, when it was made, the coordinate system of its
-- data, and what the operator has said of the clock.
CREATE TABLE facts (
    name TEXT PRIMARY KEY,
    value TEXT NOT NULL  -- JSON
);
INSERT INTO facts VALUES ('identity', json_quote(lower(hex(randomblob(16)))));
INSERT INTO facts VALUES ('created', strftime('%s', 'now'));
