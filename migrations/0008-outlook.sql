-- How long each job has taken in its last runs that ended ok. It outlives the runs, as a monthly job's history must.
CREATE TABLE durations (
  owner TEXT NOT NULL COLLATE NOCASE,
  network TEXT NOT NULL COLLATE NOCASE,
  job TEXT NOT NULL COLLATE NOCASE,
  -- A JSON list of milliseconds, the newest last.
  recent TEXT NOT NULL,
  PRIMARY KEY (owner, network, job)
) STRICT, WITHOUT ROWID;

INSERT INTO durations
SELECT owner, network, name, json_group_array(elapsed) FROM (
  SELECT owner, network, name, jobs.endedAt - jobs.startedAt AS elapsed,
    row_number() OVER (PARTITION BY owner, network, name ORDER BY jobs.id DESC) AS age
  FROM jobs JOIN runs ON runs.id = jobs.runId
  WHERE endCode = 'JNT4010' AND jobs.startedAt IS NOT NULL AND jobs.definition ->> 'dummy' IS NOT 1
  ORDER BY jobs.id
) WHERE age <= 10 GROUP BY owner, network, name;

-- When next to see whether its deadlines can still be met; and whether it has been said that one cannot.
ALTER TABLE runs ADD COLUMN outlookAt INTEGER;
ALTER TABLE runs ADD COLUMN warned INTEGER NOT NULL DEFAULT 0 CHECK (warned IN (0, 1));
CREATE INDEX runsByOutlook ON runs (outlookAt) WHERE outlookAt IS NOT NULL;
UPDATE runs SET outlookAt = activatedAt WHERE endedAt IS NULL;
ALTER TABLE jobs ADD COLUMN warned INTEGER NOT NULL DEFAULT 0 CHECK (warned IN (0, 1));

-- While it runs: when it is far over its usual time. And whether its present or last attempt was.
ALTER TABLE jobs ADD COLUMN overdueAt INTEGER;
ALTER TABLE jobs ADD COLUMN overdue INTEGER NOT NULL DEFAULT 0 CHECK (overdue IN (0, 1));
