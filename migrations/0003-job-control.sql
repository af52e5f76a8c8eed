ALTER TABLE monitor ADD COLUMN held INTEGER NOT NULL DEFAULT 0 CHECK (held IN (0, 1));

ALTER TABLE runs ADD COLUMN held INTEGER NOT NULL DEFAULT 0 CHECK (held IN (0, 1));
ALTER TABLE runs ADD COLUMN deactivated INTEGER NOT NULL DEFAULT 0 CHECK (deactivated IN (0, 1));
-- The run whose job this one is the sub-network or the recovery of, and that job's name.
ALTER TABLE runs ADD COLUMN callerRunId INTEGER REFERENCES runs ON DELETE SET NULL;
ALTER TABLE runs ADD COLUMN callerJob TEXT;
-- How many runs have activated one another to get here.
ALTER TABLE runs ADD COLUMN generation INTEGER NOT NULL DEFAULT 0;
CREATE INDEX runsByCaller ON runs (callerRunId) WHERE callerRunId IS NOT NULL;

ALTER TABLE jobs ADD COLUMN generated INTEGER NOT NULL DEFAULT 0 CHECK (generated IN (0, 1));
-- Which of its destructive inputs an earlier attempt has used up.
ALTER TABLE jobs ADD COLUMN consumed TEXT CHECK (consumed IN ('all', 'outside'));
-- The time of its next retry or cycle.
ALTER TABLE jobs ADD COLUMN notBeforeAt INTEGER;
-- While it runs: its timeout, or when its service counts as up.
ALTER TABLE jobs ADD COLUMN timeoutAt INTEGER;
-- JSON: why and when it was asked to stop; how often each retry or recover action has been taken; the recovery under way.
ALTER TABLE jobs ADD COLUMN stop TEXT;
ALTER TABLE jobs ADD COLUMN tries TEXT;
ALTER TABLE jobs ADD COLUMN recovery TEXT;
-- For a recovery job, the job that it works for.
ALTER TABLE jobs ADD COLUMN servesJobId INTEGER;
ALTER TABLE jobs ADD COLUMN subRunId INTEGER;
ALTER TABLE jobs ADD COLUMN cycles INTEGER NOT NULL DEFAULT 0;
UPDATE jobs SET generated = jcl IS NOT NULL, consumed = iif(attempt > 0, 'all', NULL);

ALTER TABLE attempts ADD COLUMN sysoutDeleted INTEGER NOT NULL DEFAULT 0 CHECK (sysoutDeleted IN (0, 1));

-- Quantities are in hundredths.
CREATE TABLE resources (
  id INTEGER PRIMARY KEY,
  name TEXT NOT NULL UNIQUE COLLATE NOCASE,
  type TEXT NOT NULL,
  quantity INTEGER NOT NULL CHECK (quantity >= 0),
  -- As last applied. Applying the same again leaves the present quantity alone.
  definedQuantity INTEGER NOT NULL,
  askAt INTEGER,
  problem TEXT
) STRICT;
CREATE INDEX resourcesToAsk ON resources (askAt) WHERE askAt IS NOT NULL;

CREATE TABLE allocations (
  id INTEGER PRIMARY KEY,
  resource TEXT NOT NULL COLLATE NOCASE,
  amount INTEGER NOT NULL CHECK (amount > 0),
  hold TEXT NOT NULL,
  -- 0 while the run does not hold it, but must before a job starts: at first, and after it has ended.
  taken INTEGER NOT NULL CHECK (taken IN (0, 1)),
  -- 1 if it comes back without any other job having to start.
  brief INTEGER NOT NULL CHECK (brief IN (0, 1)),
  -- The names outlive the run, as an allocation that is held until released does.
  runId INTEGER REFERENCES runs ON DELETE SET NULL,
  owner TEXT NOT NULL COLLATE NOCASE,
  network TEXT NOT NULL COLLATE NOCASE,
  run INTEGER NOT NULL,
  job TEXT COLLATE NOCASE,
  takenAt INTEGER NOT NULL
) STRICT;
CREATE INDEX allocationsOfResource ON allocations (resource, taken);
CREATE INDEX allocationsOfRun ON allocations (runId);

-- The queue of each resource, in the order of id.
CREATE TABLE resourceWaits (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  jobId INTEGER NOT NULL REFERENCES jobs ON DELETE CASCADE,
  resource TEXT NOT NULL COLLATE NOCASE,
  amount INTEGER NOT NULL
) STRICT;
CREATE INDEX resourceWaitsOfResource ON resourceWaits (resource, id);
CREATE INDEX resourceWaitsOfJob ON resourceWaits (jobId);

CREATE TABLE variables (
  node TEXT NOT NULL COLLATE NOCASE,
  name TEXT NOT NULL COLLATE NOCASE,
  value TEXT NOT NULL,
  setAt INTEGER NOT NULL,
  setBy TEXT NOT NULL,
  PRIMARY KEY (node, name)
) STRICT;

-- A service that is up, with the attempt that is its process.
CREATE TABLE services (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  owner TEXT NOT NULL COLLATE NOCASE,
  name TEXT NOT NULL COLLATE NOCASE,
  runId INTEGER NOT NULL REFERENCES runs,
  jobId INTEGER NOT NULL,
  attempt INTEGER NOT NULL,
  startedAt INTEGER NOT NULL,
  stopGraceMs INTEGER,
  UNIQUE (owner, name)
) STRICT;

CREATE TABLE mail (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  mailbox TEXT NOT NULL COLLATE NOCASE,
  at INTEGER NOT NULL,
  owner TEXT COLLATE NOCASE,
  network TEXT COLLATE NOCASE,
  run INTEGER,
  job TEXT COLLATE NOCASE,
  text TEXT NOT NULL,
  -- For a request: the job that waits for it, and which of its inputs it is.
  jobId INTEGER REFERENCES jobs ON DELETE CASCADE,
  request TEXT,
  confirmedBy TEXT
) STRICT;
CREATE INDEX mailOfMailbox ON mail (mailbox, id);
CREATE INDEX mailOfJob ON mail (jobId) WHERE jobId IS NOT NULL;

-- What is to be done outside once the transaction that asked for it has committed.
CREATE TABLE outbox (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  kind TEXT NOT NULL,
  queuedAt INTEGER NOT NULL,
  -- NULL while it is under way.
  dueAt INTEGER,
  tries INTEGER NOT NULL DEFAULT 0,
  lastError TEXT,
  owner TEXT COLLATE NOCASE,
  network TEXT COLLATE NOCASE,
  run INTEGER,
  job TEXT COLLATE NOCASE,
  errand TEXT NOT NULL
) STRICT;
CREATE INDEX outboxDue ON outbox (dueAt);

-- A master symbol's value as an action or operator has set it. It stands until the definition gives a new one.
CREATE TABLE masterValues (
  owner TEXT NOT NULL COLLATE NOCASE,
  symbolTable TEXT NOT NULL COLLATE NOCASE,
  name TEXT NOT NULL COLLATE NOCASE,
  value TEXT NOT NULL,
  given INTEGER NOT NULL CHECK (given IN (0, 1)),
  -- The definition's value, as JSON, when this one was set.
  replaces TEXT NOT NULL,
  PRIMARY KEY (owner, symbolTable, name)
) STRICT;
