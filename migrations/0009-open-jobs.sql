-- How many jobs of open runs each owner has in each state, so that the front page need not count them. A run is open
-- unless it is ok or deactivated.
CREATE TABLE openJobs (
  owner TEXT NOT NULL COLLATE NOCASE,
  state TEXT NOT NULL,
  count INTEGER NOT NULL,
  PRIMARY KEY (owner, state)
) STRICT, WITHOUT ROWID;

INSERT INTO openJobs
SELECT owner, jobs.state, count(*) FROM runs JOIN jobs ON jobs.runId = runs.id
WHERE runs.state NOT IN ('ok', 'deactivated') GROUP BY owner, jobs.state;

CREATE TRIGGER countAddedJob AFTER INSERT ON jobs BEGIN
  INSERT INTO openJobs SELECT owner, new.state, 1 FROM runs WHERE id = new.runId AND state NOT IN ('ok', 'deactivated')
  ON CONFLICT DO UPDATE SET count = count + 1;
END;

CREATE TRIGGER countRemovedJob AFTER DELETE ON jobs BEGIN
  UPDATE openJobs SET count = count - 1
  WHERE state = old.state AND owner = (SELECT owner FROM runs WHERE id = old.runId AND state NOT IN ('ok', 'deactivated'));
END;

CREATE TRIGGER countChangedJob AFTER UPDATE OF state ON jobs WHEN new.state <> old.state BEGIN
  UPDATE openJobs SET count = count - 1
  WHERE state = old.state AND owner = (SELECT owner FROM runs WHERE id = old.runId AND state NOT IN ('ok', 'deactivated'));
  INSERT INTO openJobs SELECT owner, new.state, 1 FROM runs WHERE id = new.runId AND state NOT IN ('ok', 'deactivated')
  ON CONFLICT DO UPDATE SET count = count + 1;
END;

CREATE TRIGGER countChangedRun AFTER UPDATE OF state ON runs
WHEN (new.state IN ('ok', 'deactivated')) <> (old.state IN ('ok', 'deactivated')) BEGIN
  INSERT INTO openJobs
  SELECT new.owner, state, count(*) * iif(new.state IN ('ok', 'deactivated'), -1, 1) FROM jobs WHERE runId = new.id GROUP BY state
  ON CONFLICT DO UPDATE SET count = count + excluded.count;
END;

-- By the cascade they would go after the run, when nothing tells whose they were.
CREATE TRIGGER countRemovedRun BEFORE DELETE ON runs WHEN old.state NOT IN ('ok', 'deactivated') BEGIN
  DELETE FROM jobs WHERE runId = old.id;
END;

CREATE INDEX runsOpen ON runs (id) WHERE state NOT IN ('ok', 'deactivated');
CREATE INDEX runsLate ON runs (id) WHERE (late OR warned) AND endedAt IS NULL;
CREATE INDEX jobsLate ON jobs (runId) WHERE late AND state IN ('waiting', 'held', 'running');
