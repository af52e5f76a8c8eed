-- Which job has reset a condition of its own run, by the condition's topic. Once a rerun has taken that reset back,
-- heldFor is a JSON list of the rerun jobs that had had the condition.
CREATE TABLE resets (
  topic TEXT PRIMARY KEY,
  jobId INTEGER NOT NULL REFERENCES jobs ON DELETE CASCADE,
  heldFor TEXT
) STRICT, WITHOUT ROWID;
CREATE INDEX resetsOfJob ON resets (jobId);
