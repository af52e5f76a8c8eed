ALTER TABLE outbox RENAME COLUMN errand TO task;
ALTER TABLE runs RENAME COLUMN gate TO awaits;
ALTER TABLE allocations RENAME COLUMN brief TO shortTerm;
DROP INDEX runsByOutlook;
ALTER TABLE runs RENAME COLUMN outlookAt TO earlyWarningAt;
CREATE INDEX runsByEarlyWarning ON runs (earlyWarningAt) WHERE earlyWarningAt IS NOT NULL;

-- 1 for a job that is not ok and that only a person may restart.
ALTER TABLE jobs ADD COLUMN halted INTEGER NOT NULL DEFAULT 0 CHECK (halted IN (0, 1));
-- A job that its caller has cancelled names that caller's address. The caller's own state says whether it goes on.
UPDATE jobs SET halted = 1 WHERE state = 'not-ok' AND (
  endCode IN ('JNT4013', 'EOR1073', 'EOR2030')
  OR (endCode = 'JNT4015' AND message NOT LIKE '%/%/%/%')
  OR (endCode = 'JNT4012' AND (stop IS NOT NULL OR message LIKE '%restore%'))
  OR (endCode = 'EOR2401' AND NOT EXISTS (
    SELECT 1 FROM json_each(definition, '$.inputs') WHERE value ->> 'routine' IS NOT NULL
  ) AND attempt = 0)
  OR message LIKE 'Ended not ok: not started: refused by the % exit%'
  OR message LIKE 'Ended not ok: it ran, but %'
);
UPDATE jobs SET stop = json_set(json_remove(stop, '$.mayRepeat'), '$.restart', CASE
  WHEN stop ->> 'mayRepeat' THEN 'own'
  WHEN stop ->> '$.reason.text' LIKE '%/%/%/%' THEN 'caller'
  ELSE 'person' END
) WHERE stop IS NOT NULL AND state = 'running';
-- In a run that a person has cancelled, the jobs that had failed before are stopped too.
UPDATE jobs SET halted = 1 WHERE state = 'not-ok' AND runId IN (
  SELECT runs.id FROM runs JOIN log USING (owner, network, run)
  WHERE runs.state NOT IN ('ok', 'deactivated') AND log.id >= firstLogId AND log.job IS NULL AND log.code = 'JNT5001'
    AND log.text LIKE 'cancel:%' AND log.at >= jobs.endedAt AND runs.id = jobs.runId
);
-- The jobs that wait because a person has asked for them again, and not with their caller's retry.
CREATE TEMP TABLE askedFor AS
SELECT jobs.id FROM jobs JOIN runs ON runs.id = runId WHERE jobs.state IN ('waiting', 'held') AND tries IS NULL AND (
  SELECT text NOT LIKE 'Resubmitted with %' FROM log
  WHERE (log.owner, log.network, log.run) = (runs.owner, runs.network, runs.run) AND log.job = jobs.name
    AND log.id >= firstLogId AND code = 'JNT5002'
  ORDER BY log.id DESC LIMIT 1
) AND runId IN (SELECT id FROM runs WHERE state NOT IN ('ok', 'deactivated'))
  AND (subRunId IS NOT NULL OR jobs.definition LIKE '%"cyclic":{%');
-- A caller that a person has resubmitted goes on with all that has failed below it, or with a new run.
UPDATE jobs SET halted = 0, latestStartAt = NULL, tries = NULL WHERE state = 'not-ok' AND runId IN (
  WITH RECURSIVE below(id) AS (
    SELECT subRunId FROM jobs WHERE id IN askedFor AND subRunId IS NOT NULL
    UNION SELECT subRunId FROM jobs JOIN below ON runId = below.id WHERE state = 'not-ok' AND subRunId IS NOT NULL
  ) SELECT id FROM below
);
UPDATE jobs SET subRunId = NULL WHERE id IN askedFor AND subRunId IN (SELECT id FROM runs WHERE state = 'deactivated');
-- A job that is not ok is told when its sub-network is mended; it sleeps on no topic.
UPDATE jobs SET waitsFor = NULL WHERE state = 'not-ok' AND waitsFor IS NOT NULL;

-- What its next start is: the first is bound by the latest start, a cycle by its until, and a repetition by neither.
ALTER TABLE jobs ADD COLUMN nextStart TEXT NOT NULL DEFAULT 'first' CHECK (nextStart IN ('first', 'cycle', 'repetition'));
UPDATE jobs SET nextStart = iif(
  state IN ('waiting', 'held') AND cycles > 0 AND tries IS NULL AND startedAt IS NOT NULL, 'cycle', 'repetition'
) WHERE attempt > 0;
UPDATE jobs SET alarmAt = 0 WHERE nextStart = 'cycle';

-- The copies of a multiplied job use a condition in the name of that job. Any other job is its own holder.
ALTER TABLE conditionUses ADD COLUMN holderId INTEGER NOT NULL DEFAULT 0;
UPDATE conditionUses SET holderId = jobId;
-- Of a multiplied job: 1 once a copy has started, until all are rerun. Its `consumed` stands for all of them.
ALTER TABLE jobs ADD COLUMN copiesStarted INTEGER NOT NULL DEFAULT 0 CHECK (copiesStarted IN (0, 1));
UPDATE jobs SET consumed = NULL WHERE definition LIKE '%"copies":[%';
UPDATE jobs SET consumed = copies.consumed FROM (
  SELECT runId, definition ->> '$.copy.of' AS name, min(consumed) AS consumed FROM jobs
  WHERE consumed IS NOT NULL AND definition LIKE '%"copy":{%' GROUP BY 1, 2
) AS copies WHERE copies.runId = jobs.runId AND copies.name = jobs.name;

-- The events that may cost a job in a resource's queue a prerequisite, and with that its place.
CREATE TABLE queueWatches (
  topic TEXT NOT NULL,
  jobId INTEGER NOT NULL REFERENCES jobs ON DELETE CASCADE,
  PRIMARY KEY (topic, jobId)
) STRICT, WITHOUT ROWID;
CREATE INDEX queueWatchesOfJob ON queueWatches (jobId);
UPDATE jobs SET step = 'check', waitsFor = NULL, wakeAt = NULL
WHERE state = 'waiting' AND step IS NULL;

-- A cyclic job's `until` bounds its first start. One that had passed at a manual activation was meant to be ignored.
UPDATE jobs SET latestStartAt = min(coalesce(latestStartAt, 9e15), jobs.definition ->> '$.cyclicUntilMs'), alarmAt = 0 FROM runs
WHERE runs.id = runId AND jobs.state IN ('waiting', 'held') AND nextStart = 'first' AND origin <> 'recovery'
  AND jobs.id NOT IN askedFor
  AND jobs.definition ->> '$.cyclic.until' IS NOT NULL AND jobs.definition ->> '$.temporaryDummy' IS NULL
  AND jobs.definition ->> '$.cyclicUntilMs' > iif(origin IN ('schedule', 'sub-network'), 0, activatedAt);
DROP TABLE askedFor;

-- The part of the amount that a caller holds, and that is not counted twice.
ALTER TABLE allocations ADD COLUMN borrowed INTEGER NOT NULL DEFAULT 0;

-- The instances outside of a run that its jobs have as inputs. Clean-up keeps them while that run is open.
CREATE TABLE conditionNeeds (
  owner TEXT NOT NULL COLLATE NOCASE,
  network TEXT NOT NULL COLLATE NOCASE,
  name TEXT NOT NULL COLLATE NOCASE,
  runId INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
  firstRun INTEGER NOT NULL,
  lastRun INTEGER NOT NULL,
  firstDate TEXT NOT NULL,
  lastDate TEXT NOT NULL,
  PRIMARY KEY (owner, network, name, runId, firstRun, lastRun, firstDate, lastDate)
) STRICT, WITHOUT ROWID;
CREATE INDEX conditionNeedsOfRun ON conditionNeeds (runId);
-- For the runs that are open now, every instance counts.
INSERT OR IGNORE INTO conditionNeeds
SELECT iif(value ->> 'condition' LIKE '+%', 'SYSDBA', coalesce(value ->> 'owner', owner)),
  iif(value ->> 'condition' LIKE '+%', 'SYSDBA', coalesce(value ->> 'network', network)),
  value ->> 'condition', runs.id, 0, 1000000000, '0', '9'
FROM runs JOIN jobs ON jobs.runId = runs.id, json_each(jobs.definition, '$.inputs')
WHERE runs.state NOT IN ('ok', 'deactivated') AND value ->> 'condition' IS NOT NULL
  AND jobs.definition ->> 'instances' IS NOT NULL;

-- The run numbers in the order in which they were given, as a JSON list of [first, last]. It outlives the runs.
ALTER TABLE networks ADD COLUMN numbering TEXT NOT NULL DEFAULT '[]';
UPDATE networks SET numbering = known.numbering FROM (
  SELECT owner, network, json_group_array(json_array(first, last) ORDER BY since) AS numbering FROM (
    SELECT owner, network, min(run) AS first, max(run) AS last, min(since) AS since FROM (
      SELECT owner, network, run, id AS since, run - row_number() OVER (PARTITION BY owner, network ORDER BY id) AS stretch
      FROM log WHERE code IN ('EOR1042', 'EOR1072') AND run IS NOT NULL AND NOT EXISTS (
        SELECT 1 FROM runs WHERE (owner, network, run) = (log.owner, log.network, log.run) AND firstLogId < log.id
      )
    ) GROUP BY owner, network, stretch
  ) GROUP BY owner, network
) AS known WHERE known.owner = networks.owner AND known.network = networks.network;
UPDATE networks SET numbering = json_insert(numbering, '$[#]', json_array(lastRun, lastRun))
WHERE lastRun > 0 AND lastRun IS NOT numbering ->> '$[#-1][1]';

-- A deleted network has no steering state.
UPDATE networks SET paused = 0, nextRunAfter = NULL WHERE NOT EXISTS (
  SELECT 1 FROM definitions WHERE kind = 'network' AND owner = networks.owner AND name = networks.network
);

-- What one event has set off so far. `repeats` are the runs of a network that had itself led to them.
CREATE TABLE chains (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  runs INTEGER NOT NULL DEFAULT 0,
  jobs INTEGER NOT NULL DEFAULT 0,
  repeats INTEGER NOT NULL DEFAULT 0
) STRICT;
ALTER TABLE runs ADD COLUMN chainId INTEGER;
CREATE INDEX runsOfChain ON runs (chainId) WHERE chainId IS NOT NULL;
-- A JSON list of the networks that have led to it, its own included.
ALTER TABLE runs ADD COLUMN lineage TEXT NOT NULL DEFAULT '[]';

-- For a value that an action has set: the JSON of what it replaced, which a rerun of the run puts back.
ALTER TABLE activeSymbols ADD COLUMN replaced TEXT;

-- For a run that a lead has activated early: its start, until that has come. So long, that start stays planned.
ALTER TABLE runs ADD COLUMN startsAt INTEGER;
-- 1 if that start did not take place. Such a run is never reopened.
ALTER TABLE runs ADD COLUMN withdrawn INTEGER NOT NULL DEFAULT 0 CHECK (withdrawn IN (0, 1));
-- The earliest start that a person has given the job of such a run. It outlasts a move of the start.
ALTER TABLE jobs ADD COLUMN askedStartAt INTEGER;
UPDATE runs SET startsAt = activations.startAt
FROM activations JOIN networks ON networks.id = networkId
WHERE activations.state = 'activated' AND activations.startAt > max(unixepoch() * 1000, coalesce((SELECT lastSeenAt FROM monitor), 0))
  AND networks.owner = runs.owner AND networks.network = runs.network AND activations.run = runs.run
  AND activations.scheduledAt = runs.scheduledAt AND runs.endedAt IS NULL
  AND NOT EXISTS (SELECT 1 FROM jobs WHERE runId = runs.id AND attempt > 0);
UPDATE jobs SET askedStartAt = earliestStartAt WHERE earliestStartAt > (SELECT startsAt FROM runs WHERE id = runId);
UPDATE activations SET state = 'planned', activateAt = startAt WHERE (networkId, scheduledAt) IN (
  SELECT networks.id, scheduledAt FROM runs JOIN networks USING (owner, network) WHERE startsAt IS NOT NULL
);
CREATE INDEX activationsOfDate ON activations (networkId, date);

DROP INDEX runsByCaller;
CREATE INDEX runsByCaller ON runs (callerRunId, callerJob) WHERE callerRunId IS NOT NULL;
