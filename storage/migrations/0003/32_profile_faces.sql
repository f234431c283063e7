-- What is worked out from the profiles is kept as a fact, until any of them changes.
CREATE TRIGGER profile_added AFTER INSERT ON profiles
BEGIN DELETE FROM facts WHERE name = 'profile faces'; END;
CREATE TRIGGER profile_changed AFTER UPDATE ON profiles
BEGIN DELETE FROM facts WHERE name = 'profile faces'; END;
CREATE TRIGGER profile_removed AFTER DELETE ON profiles
BEGIN DELETE FROM facts WHERE name = 'profile faces'; END;
