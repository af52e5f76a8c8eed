-- Times are milliseconds since 1970 UTC; days are 'YYYY-MM-DD'. Names match in any letter case.

CREATE TABLE users (
  name TEXT PRIMARY KEY COLLATE NOCASE,
  type TEXT NOT NULL,
  owner TEXT NOT NULL COLLATE NOCASE
) STRICT;

CREATE TABLE tokens (
  hash TEXT PRIMARY KEY,
  user TEXT NOT NULL COLLATE NOCASE REFERENCES users ON DELETE CASCADE,
  label TEXT NOT NULL,
  createdAt INTEGER NOT NULL
) STRICT;

CREATE TABLE definitions (
  kind TEXT NOT NULL,
  owner TEXT NOT NULL COLLATE NOCASE,
  name TEXT NOT NULL COLLATE NOCASE,
  updatedAt INTEGER NOT NULL,
  updatedBy TEXT NOT NULL,
  body TEXT NOT NULL,
  PRIMARY KEY (kind, owner, name)
) STRICT;

-- What the monitor keeps about a network between its runs.
CREATE TABLE networks (
  id INTEGER PRIMARY KEY,
  owner TEXT NOT NULL COLLATE NOCASE,
  network TEXT NOT NULL COLLATE NOCASE,
  lastRun INTEGER NOT NULL DEFAULT 0,
  -- Every start up to this instant is in activations, or was before the schedule applied.
  extractedThrough INTEGER,
  extractAt INTEGER,
  timetable TEXT,
  UNIQUE (owner, network)
) STRICT;
CREATE INDEX networksToExtract ON networks (extractAt) WHERE extractAt IS NOT NULL;

CREATE TABLE activations (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  networkId INTEGER NOT NULL REFERENCES networks ON DELETE CASCADE,
  scheduledAt INTEGER NOT NULL,
  date TEXT NOT NULL,
  state TEXT NOT NULL,
  activateAt INTEGER,
  run INTEGER,
  -- One row for each instant is what keeps a start from running twice.
  UNIQUE (networkId, scheduledAt),
  CHECK ((state = 'planned') = (activateAt IS NOT NULL))
) STRICT;
CREATE INDEX activationsPlanned ON activations (networkId, state, scheduledAt);
CREATE INDEX activationsDue ON activations (activateAt) WHERE activateAt IS NOT NULL;

CREATE TABLE runs (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  owner TEXT NOT NULL COLLATE NOCASE,
  network TEXT NOT NULL COLLATE NOCASE,
  run INTEGER NOT NULL,
  date TEXT NOT NULL,
  timezone TEXT NOT NULL,
  state TEXT NOT NULL,
  origin TEXT NOT NULL,
  activatedBy TEXT NOT NULL,
  activatedAt INTEGER NOT NULL,
  scheduledAt INTEGER,
  endedAt INTEGER,
  folder TEXT NOT NULL,
  -- The network without its jobs, as it was at activation.
  definition TEXT NOT NULL,
  UNIQUE (owner, network, run)
) STRICT;
CREATE INDEX runsOfNetwork ON runs (owner, network, id);
CREATE INDEX runsByState ON runs (state, id);

CREATE TABLE activeSymbols (
  runId INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
  -- 'OWNER/TABLE', or '' for the values set for this run, which come first.
  symbolTable TEXT NOT NULL COLLATE NOCASE,
  name TEXT NOT NULL COLLATE NOCASE,
  given INTEGER NOT NULL CHECK (given IN (0, 1)),
  definition TEXT NOT NULL,
  PRIMARY KEY (runId, symbolTable, name)
) STRICT;

CREATE TABLE jobs (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  runId INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
  name TEXT NOT NULL COLLATE NOCASE,
  state TEXT NOT NULL,
  -- What the monitor does with the job next; NULL while it sleeps, and after its end.
  step TEXT,
  -- What wakes a sleeping job: an event on this topic, or this time.
  waitsFor TEXT,
  wakeAt INTEGER,
  -- Counts the work handed to other threads, so that an outdated result is recognised.
  ticket INTEGER NOT NULL DEFAULT 0,
  factsHeldAt INTEGER,
  message TEXT NOT NULL,
  attempt INTEGER NOT NULL DEFAULT 0,
  startedAt INTEGER,
  endedAt INTEGER,
  jcl TEXT,
  definition TEXT NOT NULL,
  UNIQUE (runId, name)
) STRICT;
CREATE INDEX jobsByState ON jobs (runId, state);
CREATE INDEX jobsByStep ON jobs (step, runId) WHERE step IS NOT NULL;
CREATE INDEX jobsByTopic ON jobs (waitsFor) WHERE waitsFor IS NOT NULL;
CREATE INDEX jobsByWakeTime ON jobs (wakeAt) WHERE wakeAt IS NOT NULL;

-- A row is the intent to start; it is committed before anything is started.
CREATE TABLE attempts (
  jobId INTEGER NOT NULL REFERENCES jobs ON DELETE CASCADE,
  attempt INTEGER NOT NULL,
  startedAt INTEGER NOT NULL,
  endedAt INTEGER,
  outcome TEXT,
  exitCode INTEGER,
  signal TEXT,
  cpuMs INTEGER,
  reason TEXT,
  launch TEXT NOT NULL,
  PRIMARY KEY (jobId, attempt)
) STRICT, WITHOUT ROWID;

CREATE TABLE conditions (
  id INTEGER PRIMARY KEY,
  owner TEXT NOT NULL COLLATE NOCASE,
  network TEXT NOT NULL COLLATE NOCASE,
  name TEXT NOT NULL COLLATE NOCASE,
  run INTEGER NOT NULL,
  date TEXT NOT NULL,
  setAt INTEGER NOT NULL,
  UNIQUE (owner, network, run, name, date)
) STRICT;

CREATE TABLE log (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  at INTEGER NOT NULL,
  user TEXT NOT NULL COLLATE NOCASE,
  code TEXT NOT NULL COLLATE NOCASE,
  owner TEXT COLLATE NOCASE,
  network TEXT COLLATE NOCASE,
  run INTEGER,
  job TEXT COLLATE NOCASE,
  text TEXT NOT NULL
) STRICT;
CREATE INDEX logOfRun ON log (owner, network, run) WHERE network IS NOT NULL;
