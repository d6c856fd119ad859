-- What entered a job from outside, in order. crates/cell/src/journal/entry.rs says what an entry holds.
CREATE TABLE journal (
    id    INTEGER PRIMARY KEY,
    job   INTEGER NOT NULL,
    entry TEXT NOT NULL -- JSON
) STRICT;
CREATE INDEX journal_by_job ON journal (job);

-- What outlives a restart: the hold, raised inputs, alarms and the feed override, as crates/station/src/panel.rs has them.
CREATE TABLE panel (
    id    INTEGER PRIMARY KEY CHECK (id = 1),
    state TEXT NOT NULL -- JSON
) STRICT;

-- Commands that came with an idempotency key. One without a status was begun, and its answer never stored.
CREATE TABLE commands (
    route  TEXT NOT NULL,
    key    TEXT NOT NULL,
    digest TEXT NOT NULL,
    status INTEGER,
    answer BLOB,
    PRIMARY KEY (route, key)
) STRICT;

-- Whether the job was submitted to wait for its part, so that it does so again when it is requeued.
ALTER TABLE job_details ADD COLUMN gated INTEGER NOT NULL DEFAULT 0;
UPDATE job_details SET gated = 1 WHERE job IN (SELECT id FROM jobs WHERE waiting_for_part = 1);
