-- period_s is the peak period. Where a record gave only this mean period, it is estimated from it.
ALTER TABLE waves ADD COLUMN mean_period_s REAL;
