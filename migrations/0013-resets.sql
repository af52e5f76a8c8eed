-- Which job has reset a condition of its own run, by the condition's topic. Once a rerun has taken that reset back,
-- heldFor is a JSON list of the rerun jobs that had had the condition.
CREATE TABLE resets (
  topic TEXT PRIMARY KEY,
  jobId INTEGER NOT NULL REFERENCES jobs ON DELETE CASCADE,
  heldFor TEXT
) STRICT, WITHOUT ROWID;
CREATE INDEX resetsOfJob ON resets (jobId);

-- The jobs that have set a condition by an output or action.
CREATE TABLE setters (
  conditionId INTEGER NOT NULL REFERENCES conditions ON DELETE CASCADE,
  jobId INTEGER NOT NULL,
  PRIMARY KEY (conditionId, jobId)
) STRICT, WITHOUT ROWID;

-- What is left to search, of the log or the mail, for the values of a symbol that has become secret. It is for the
-- entries of runs that clean-up has removed. Without an owner, it is for every owner's.
CREATE TABLE textExposures (
  id INTEGER PRIMARY KEY,
  texts TEXT NOT NULL CHECK (texts IN ('log', 'mail')),
  owner TEXT,
  name TEXT NOT NULL,
  -- A JSON list
  sealedValues TEXT NOT NULL,
  afterId INTEGER NOT NULL
) STRICT;
