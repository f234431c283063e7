-- 1 once the view agrees with another picture of its preset. Until then its lines are doubtful.
ALTER TABLE poses ADD COLUMN confirmed INTEGER NOT NULL DEFAULT 1;
