-- The one row of what the monitor keeps about itself.
CREATE TABLE monitor (
  id INTEGER PRIMARY KEY CHECK (id = 1),
  -- The last time that was believed, to the minute.
  lastSeenAt INTEGER,
  -- Where the clock was before it last leapt far back; a leap back to there is a correction.
  leaptBackFrom INTEGER,
  distrustedAt INTEGER,
  cleanUpAt INTEGER,
  -- How far the clean-up under way has come.
  cleanUpStage INTEGER NOT NULL DEFAULT 0,
  cleanUpCursor INTEGER NOT NULL DEFAULT 0,
  cleanUpCount INTEGER NOT NULL DEFAULT 0
) STRICT;
INSERT INTO monitor (id) VALUES (1);

ALTER TABLE networks ADD COLUMN paused INTEGER NOT NULL DEFAULT 0 CHECK (paused IN (0, 1));
-- The last start that ran and whose row clean-up has removed. No clock, however wrong, plans it again.
ALTER TABLE networks ADD COLUMN forgottenThrough INTEGER;

-- It differs from scheduledAt when an operator has moved the start.
ALTER TABLE activations ADD COLUMN startAt INTEGER NOT NULL DEFAULT 0;
-- Why the start cannot run, as the JSON of a message.
ALTER TABLE activations ADD COLUMN problem TEXT;
UPDATE activations SET startAt = scheduledAt;
DROP INDEX activationsPlanned;
CREATE INDEX activationsPlanned ON activations (networkId, state, startAt);

ALTER TABLE runs ADD COLUMN deadlineAt INTEGER;
ALTER TABLE runs ADD COLUMN alarmAt INTEGER;
ALTER TABLE runs ADD COLUMN late INTEGER NOT NULL DEFAULT 0 CHECK (late IN (0, 1));
-- Earlier log entries with this run's number are of another run.
ALTER TABLE runs ADD COLUMN firstLogId INTEGER NOT NULL DEFAULT 0;
ALTER TABLE runs ADD COLUMN removed TEXT CHECK (removed IN ('files', 'jobs'));
CREATE INDEX runsByAlarm ON runs (alarmAt) WHERE alarmAt IS NOT NULL;

ALTER TABLE jobs ADD COLUMN earliestStartAt INTEGER;
ALTER TABLE jobs ADD COLUMN latestStartAt INTEGER;
ALTER TABLE jobs ADD COLUMN deadlineAt INTEGER;
-- When next to see whether the job is late.
ALTER TABLE jobs ADD COLUMN alarmAt INTEGER;
ALTER TABLE jobs ADD COLUMN late INTEGER NOT NULL DEFAULT 0 CHECK (late IN (0, 1));
-- The code of the message with which it ended.
ALTER TABLE jobs ADD COLUMN endCode TEXT;
CREATE INDEX jobsByAlarm ON jobs (alarmAt) WHERE alarmAt IS NOT NULL;

CREATE INDEX conditionsByDate ON conditions (owner, network, name, date);

-- The inputs of running jobs.
CREATE TABLE conditionUses (
  jobId INTEGER NOT NULL REFERENCES jobs ON DELETE CASCADE,
  lockKey TEXT NOT NULL,
  conditionId INTEGER REFERENCES conditions ON DELETE SET NULL,
  exclusive INTEGER NOT NULL CHECK (exclusive IN (0, 1))
) STRICT;
CREATE INDEX conditionUsesByJob ON conditionUses (jobId);
CREATE INDEX conditionUsesByLock ON conditionUses (lockKey);
CREATE INDEX conditionUsesByCondition ON conditionUses (conditionId);

-- Folders of runs that are still to be removed from the node.
CREATE TABLE trash (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  folder TEXT NOT NULL
) STRICT;
