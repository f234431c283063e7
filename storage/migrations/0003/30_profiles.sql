-- Surveyed beach profiles, whole. Both arrays are float64, and run from land to sea.
CREATE TABLE profiles (
    transect TEXT NOT NULL,  -- its name
    time INTEGER NOT NULL,
    source TEXT NOT NULL,
    distance_m BLOB NOT NULL,  -- seaward of the transect's start
    elevation_m BLOB NOT NULL,  -- above the station's vertical datum
    origin TEXT NOT NULL,  -- the imported file's name
    PRIMARY KEY (time, source, transect)
);
CREATE INDEX profiles_by_transect ON profiles (transect, time);
