-- Each migration from this one on names the oldest release that may serve the database after it. A release goes by the
-- number of its newest migration.
CREATE TABLE compatibility (
    oldest_release BIGINT NOT NULL,
    migration BIGINT NOT NULL,
    PRIMARY KEY (oldest_release, migration)
) WITHOUT ROWID;
INSERT INTO compatibility (migration, oldest_release) VALUES (9, 8);
