-- The standard that the job was submitted with, which a requeued job has too.
ALTER TABLE job_details ADD COLUMN asked_standard TEXT;
-- The standard that the job, its program or its cell file has chosen. A job that ran without one was judged by `fitted`.
ALTER TABLE job_details ADD COLUMN standard TEXT;

-- Each carriage's body whenever it changed, for the replay.
CREATE TABLE bodies (
    id   INTEGER PRIMARY KEY,
    job  INTEGER NOT NULL,
    body TEXT NOT NULL -- JSON
) STRICT;
CREATE INDEX bodies_by_job ON bodies (job);

-- Where each body of a job's model lay at last.
CREATE TABLE placings (
    job     INTEGER NOT NULL,
    body    TEXT NOT NULL,
    placing TEXT NOT NULL, -- JSON
    PRIMARY KEY (job, body)
) STRICT, WITHOUT ROWID;
