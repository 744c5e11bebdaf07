-- Version 2: a snapshot keeps the verdicts of every key, not only of the latest.

ALTER TABLE mutants RENAME TO old_mutants;
ALTER TABLE mutations RENAME TO old_mutations;

CREATE TABLE mutations (
    snapshot TEXT NOT NULL,       -- kills may be imported with no coverage, so this is no reference
    key      TEXT NOT NULL,       -- hash of the sources and settings that the verdicts hold for
    written  INTEGER,             -- the largest marks the snapshot's kill matrix; null if this is never one
    tests    TEXT NOT NULL,       -- JSON: a name for each test, or {name, test} for a case
    plan     TEXT NOT NULL,       -- JSON ids of the sample, in order
    PRIMARY KEY (snapshot, key)
) STRICT;

CREATE TABLE mutants (
    snapshot TEXT NOT NULL,
    key      TEXT NOT NULL,
    id       TEXT NOT NULL,
    file     TEXT NOT NULL,
    line     INTEGER NOT NULL,
    operator TEXT NOT NULL,
    status   TEXT NOT NULL,
    killers  BLOB NOT NULL,       -- a count and the gaps between ids, in LEB128
    PRIMARY KEY (snapshot, key, id),
    FOREIGN KEY (snapshot, key) REFERENCES mutations ON DELETE CASCADE
) STRICT;

CREATE TABLE mutant_details (
    snapshot  TEXT NOT NULL,
    key       TEXT NOT NULL,
    id        TEXT NOT NULL,
    edit      TEXT NOT NULL,      -- JSON: the place, and the code before and after
    unreached INTEGER NOT NULL,   -- 1 if no test is known to execute it
    PRIMARY KEY (snapshot, key, id),
    FOREIGN KEY (snapshot, key) REFERENCES mutations ON DELETE CASCADE
) STRICT;

INSERT INTO mutations SELECT snapshot, key, written, tests, plan FROM old_mutations;
INSERT INTO mutants SELECT snapshot, key, id, file, line, operator, status, killers
    FROM old_mutants JOIN old_mutations USING (snapshot);

DROP TABLE old_mutants;
DROP TABLE old_mutations;
