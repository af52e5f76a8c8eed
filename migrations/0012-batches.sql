-- What is left of a large change of a run, as JSON: a batch of jobs to add, or a cancel of its waiting jobs.
CREATE TABLE batches (
  id INTEGER PRIMARY KEY,
  runId INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
  batch TEXT NOT NULL
) STRICT;
CREATE INDEX batchesOfRun ON batches (runId);

-- What the last look ahead to the run's deadlines stood on, as JSON. A change of the run clears it.
ALTER TABLE runs ADD COLUMN warningBasis TEXT;
CREATE INDEX runsWithWarningBasis ON runs (owner, network) WHERE warningBasis IS NOT NULL;
