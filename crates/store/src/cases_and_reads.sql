-- Cases, the files that tests read, and notes on the project. `tests` keeps a row for each whole test.

CREATE TABLE cases (
    snapshot TEXT NOT NULL REFERENCES snapshots ON DELETE CASCADE,
    position INTEGER NOT NULL,
    name     TEXT NOT NULL,       -- TEST::CASE
    pending  INTEGER NOT NULL,    -- this and the next three as in `tests`
    outcome  TEXT,
    seconds  REAL,
    covered  BLOB,
    test     TEXT NOT NULL,
    PRIMARY KEY (snapshot, position)
) STRICT;

CREATE TABLE footprints (
    snapshot TEXT NOT NULL REFERENCES snapshots ON DELETE CASCADE,
    name     TEXT NOT NULL,       -- of a test or a case
    verified INTEGER NOT NULL,    -- 1 once it has passed in the plain build, as it was measured
    reads    BLOB,                -- zlib of JSON; null if they were not seen
    PRIMARY KEY (snapshot, name)
) STRICT;

CREATE TABLE products (
    snapshot TEXT PRIMARY KEY REFERENCES snapshots ON DELETE CASCADE,
    files    BLOB NOT NULL        -- zlib of JSON: the hashes of what the build made
) STRICT;

CREATE TABLE notes (
    name  TEXT PRIMARY KEY,
    value BLOB NOT NULL           -- zlib of JSON
) STRICT;
