-- Times are milliseconds since 1970 (UTC). Lengths are millimetres, angles degrees, durations seconds.

-- Program files, cell files and snapshots of saved data, each kept once.
CREATE TABLE blobs (
    sha256 TEXT PRIMARY KEY,
    bytes  BLOB NOT NULL
) STRICT;

-- A version never changes once it is written.
CREATE TABLE programs (
    name        TEXT NOT NULL,
    version     INTEGER NOT NULL,
    sha256      TEXT NOT NULL REFERENCES blobs, -- the main file
    files       TEXT NOT NULL,                  -- JSON: name and sha256 of each file, the main one first
    diagnostics TEXT NOT NULL,                  -- JSON
    cycle_time  REAL,                           -- of a nominal run
    uploaded    INTEGER NOT NULL,
    uploaded_by TEXT,
    PRIMARY KEY (name, version)
) STRICT;

CREATE TABLE disposition_rules (
    program TEXT PRIMARY KEY,
    rules   TEXT NOT NULL -- JSON
) STRICT;

-- Narrow on purpose: a filter that no index serves scans this table.
CREATE TABLE jobs (
    id               INTEGER PRIMARY KEY,
    program          TEXT NOT NULL,
    version          INTEGER,          -- null for an imported result
    source           TEXT NOT NULL,    -- real, simulated or imported
    state            TEXT NOT NULL,
    verdict          TEXT NOT NULL DEFAULT 'none',
    disposition      TEXT,
    serial           TEXT,
    part_id          TEXT,
    lot              TEXT,
    order_number     TEXT,
    batch            INTEGER,          -- the id of the batch's first job
    reevaluates      INTEGER REFERENCES jobs,
    priority         INTEGER NOT NULL,
    in_queue         INTEGER NOT NULL, -- 1 where the server's queue runs it
    waiting_for_part INTEGER NOT NULL,
    submitted        INTEGER NOT NULL,
    submitted_by     TEXT,
    started          INTEGER,
    finished         INTEGER,
    cycle_time       REAL NOT NULL DEFAULT 0,
    hits             INTEGER NOT NULL DEFAULT 0,
    features         INTEGER NOT NULL DEFAULT 0,
    skipped          INTEGER NOT NULL DEFAULT 0,
    characteristics  INTEGER NOT NULL DEFAULT 0,
    out              INTEGER NOT NULL DEFAULT 0,
    undecided        INTEGER NOT NULL DEFAULT 0,
    cell             TEXT REFERENCES blobs,
    FOREIGN KEY (program, version) REFERENCES programs
) STRICT;
CREATE INDEX jobs_by_program ON jobs (program);
CREATE INDEX jobs_by_source ON jobs (source);
CREATE INDEX jobs_by_state ON jobs (state);
CREATE INDEX jobs_by_time ON jobs (submitted);
CREATE INDEX jobs_by_serial ON jobs (serial) WHERE serial IS NOT NULL;
CREATE INDEX jobs_by_lot ON jobs (lot) WHERE lot IS NOT NULL;
CREATE INDEX jobs_by_order ON jobs (order_number) WHERE order_number IS NOT NULL;
CREATE INDEX jobs_by_batch ON jobs (batch) WHERE batch IS NOT NULL;
CREATE INDEX jobs_by_original ON jobs (reevaluates) WHERE reevaluates IS NOT NULL;
CREATE INDEX queue ON jobs (waiting_for_part, priority DESC, id) WHERE state = 'queued';

CREATE TABLE job_details (
    job          INTEGER PRIMARY KEY REFERENCES jobs,
    parameters   TEXT NOT NULL,              -- JSON
    part         TEXT,                       -- JSON: the simulated part
    ask_on_fault INTEGER NOT NULL,
    saved        TEXT REFERENCES blobs,      -- the saved data as the job found it
    answers      TEXT NOT NULL DEFAULT '[]', -- JSON: what the operator answered, in order
    header       TEXT NOT NULL DEFAULT '{}'  -- JSON
) STRICT;

-- Kept by triggers, so that the limit on the queue costs a submission no count.
CREATE TABLE job_counts (
    state TEXT PRIMARY KEY,
    jobs  INTEGER NOT NULL
) STRICT, WITHOUT ROWID;
CREATE TRIGGER count_new_job AFTER INSERT ON jobs BEGIN
    INSERT INTO job_counts VALUES (new.state, 1) ON CONFLICT DO UPDATE SET jobs = jobs + 1;
END;
CREATE TRIGGER count_changed_job AFTER UPDATE OF state ON jobs BEGIN
    UPDATE job_counts SET jobs = jobs - 1 WHERE state = old.state;
    INSERT INTO job_counts VALUES (new.state, 1) ON CONFLICT DO UPDATE SET jobs = jobs + 1;
END;

-- Idempotency keys, and the digests of imported files.
CREATE TABLE submissions (
    scope  TEXT NOT NULL,
    key    TEXT NOT NULL,
    digest TEXT NOT NULL,
    job    INTEGER NOT NULL REFERENCES jobs,
    PRIMARY KEY (scope, key)
) STRICT, WITHOUT ROWID;

CREATE TABLE hits (
    job      INTEGER NOT NULL,
    carriage TEXT NOT NULL,
    touch    INTEGER NOT NULL, -- counted for each carriage, in the order that every CRMODE shares
    point    INTEGER NOT NULL, -- within a scan
    feature  TEXT NOT NULL,
    line     INTEGER NOT NULL,
    x REAL NOT NULL, y REAL NOT NULL, z REAL NOT NULL,
    i REAL NOT NULL, j REAL NOT NULL, k REAL NOT NULL,
    radius   REAL NOT NULL,
    time     REAL NOT NULL,
    PRIMARY KEY (job, carriage, touch, point)
) STRICT, WITHOUT ROWID;

CREATE TABLE features (
    job  INTEGER NOT NULL,
    seq  INTEGER NOT NULL,
    body TEXT NOT NULL, -- JSON, as in the result document
    PRIMARY KEY (job, seq)
) STRICT;

-- One characteristic of a program, across jobs and versions.
CREATE TABLE series (
    id         INTEGER PRIMARY KEY,
    program    TEXT NOT NULL,
    label      TEXT NOT NULL,
    type       TEXT NOT NULL,
    features   TEXT NOT NULL,    -- JSON
    occurrence INTEGER NOT NULL, -- from 1, where a job evaluates the same tolerance on the same features again
    UNIQUE (program, label, type, features, occurrence)
) STRICT;

-- Clustered by series, so that a control chart reads adjacent rows.
CREATE TABLE characteristics (
    series    INTEGER NOT NULL,
    job       INTEGER NOT NULL,
    seq       INTEGER NOT NULL,
    line      INTEGER NOT NULL,
    status    TEXT NOT NULL,
    nominal   REAL,
    measured  REAL,
    deviation REAL,
    lower     REAL,
    upper     REAL,
    extra     TEXT, -- JSON: the fields that few characteristics have
    PRIMARY KEY (series, job)
) STRICT, WITHOUT ROWID;
CREATE UNIQUE INDEX characteristics_by_job ON characteristics (job, seq);
CREATE INDEX failures ON characteristics (job, status) WHERE status = 'out';

-- What is only ever read whole, a piece for each commit: `diagnostics`, `skipped` and `messages` as JSON arrays,
-- `output` as DMIS text, and `timeline` packed as crates/store/src/timeline.rs says.
CREATE TABLE logs (
    id   INTEGER PRIMARY KEY,
    job  INTEGER NOT NULL,
    kind TEXT NOT NULL,
    run  INTEGER NOT NULL, -- rises each time that the job is resumed, and tells all of it again
    size INTEGER NOT NULL, -- items, or bytes of output
    body ANY NOT NULL
) STRICT;
CREATE INDEX logs_by_job ON logs (job, kind, run);

CREATE TABLE job_files (
    job  INTEGER NOT NULL,
    name TEXT NOT NULL,
    text TEXT NOT NULL,
    PRIMARY KEY (job, name)
) STRICT;

CREATE TABLE device_usage (
    job     INTEGER NOT NULL,
    device  TEXT NOT NULL,
    busy    REAL NOT NULL,
    waiting REAL NOT NULL,
    PRIMARY KEY (job, device)
) STRICT, WITHOUT ROWID;

-- What SAVE and CALIB keep between jobs. A simulated calibration never reaches a real machine.
CREATE TABLE saved (
    source TEXT NOT NULL,
    key    TEXT NOT NULL,
    value  TEXT NOT NULL, -- JSON
    job    INTEGER NOT NULL,
    time   INTEGER NOT NULL,
    PRIMARY KEY (source, key)
) STRICT;

CREATE TABLE part_counters (
    program  TEXT NOT NULL,
    source   TEXT NOT NULL,
    measured INTEGER NOT NULL,
    passed   INTEGER NOT NULL,
    failed   INTEGER NOT NULL,
    since    INTEGER NOT NULL,
    PRIMARY KEY (program, source)
) STRICT, WITHOUT ROWID;

-- The outbox: an event is written in the transaction of the change that it tells of.
CREATE TABLE events (
    id   INTEGER PRIMARY KEY AUTOINCREMENT,
    time INTEGER NOT NULL,
    type TEXT NOT NULL,
    data TEXT NOT NULL -- JSON
) STRICT;

-- The last event that each webhook or broker has acknowledged.
CREATE TABLE deliveries (
    target TEXT PRIMARY KEY,
    event  INTEGER NOT NULL
) STRICT;

CREATE TABLE tokens (
    sha256  TEXT PRIMARY KEY,
    name    TEXT NOT NULL,
    role    TEXT NOT NULL,
    created INTEGER NOT NULL,
    revoked INTEGER
) STRICT;
CREATE UNIQUE INDEX valid_tokens ON tokens (name) WHERE revoked IS NULL;

CREATE TABLE audit (
    id      INTEGER PRIMARY KEY,
    time    INTEGER NOT NULL,
    who     TEXT NOT NULL,
    command TEXT NOT NULL,
    detail  TEXT,
    status  INTEGER -- of the HTTP answer
) STRICT;
