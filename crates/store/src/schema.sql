-- Version 1 of the store. A released version never changes: add a migration instead.

CREATE TABLE snapshots (
    name       TEXT PRIMARY KEY,
    written    INTEGER NOT NULL,  -- rises with each write, so the largest is the latest
    provenance TEXT NOT NULL,     -- JSON
    units      BLOB NOT NULL,     -- zlib of JSON: for each granularity null or [[file, line, name], ...]
    origin     BLOB               -- zlib of JSON: the files and settings it was collected from; null if imported
) STRICT;

CREATE TABLE tests (
    snapshot TEXT NOT NULL REFERENCES snapshots ON DELETE CASCADE,
    position INTEGER NOT NULL,
    name     TEXT NOT NULL,
    pending  INTEGER NOT NULL,    -- 1 until it has been measured
    outcome  TEXT,
    seconds  REAL,
    covered  BLOB,                -- for each granularity a count and the gaps between ids, in LEB128; null if unknown
    PRIMARY KEY (snapshot, position)
) STRICT;

-- The text of source files by hash, to compare later versions with.
CREATE TABLE contents (
    hash    TEXT PRIMARY KEY,
    content BLOB NOT NULL         -- zlib
) STRICT;

CREATE TABLE mutations (
    snapshot TEXT PRIMARY KEY,    -- kills may be imported with no coverage, so this is no reference
    written  INTEGER NOT NULL,
    key      TEXT NOT NULL,       -- a hash of the sources and settings; verdicts hold while it stays
    tests    TEXT NOT NULL,       -- JSON names
    plan     TEXT NOT NULL        -- JSON ids of the sample, in order
) STRICT;

CREATE TABLE mutants (
    snapshot TEXT NOT NULL REFERENCES mutations ON DELETE CASCADE,
    id       TEXT NOT NULL,
    file     TEXT NOT NULL,
    line     INTEGER NOT NULL,
    operator TEXT NOT NULL,
    status   TEXT NOT NULL,
    killers  BLOB NOT NULL,       -- a count and gaps, as above
    PRIMARY KEY (snapshot, id)
) STRICT;

CREATE TABLE runs (
    id     INTEGER PRIMARY KEY,
    source TEXT NOT NULL          -- a hash of the tree that was tested
) STRICT;

CREATE TABLE results (
    run     INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
    test    TEXT NOT NULL,
    outcome TEXT NOT NULL,
    seconds REAL NOT NULL,
    flaky   INTEGER NOT NULL,     -- 1 if it failed and then passed alone
    PRIMARY KEY (run, test)
) STRICT;
