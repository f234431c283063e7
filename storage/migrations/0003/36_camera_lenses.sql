-- The camera that a lens belongs to. NULL is the head of [camera], or with no head, not known.
ALTER TABLE lenses ADD COLUMN camera TEXT;
