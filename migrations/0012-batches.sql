-- The jobs that a large run has yet to get, a batch in each row. None of its jobs is looked at until it has all.
CREATE TABLE jobsToAdd (
  id INTEGER PRIMARY KEY,
  runId INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
  batch TEXT NOT NULL
) STRICT;
CREATE INDEX jobsToAddOfRun ON jobsToAdd (runId);

-- What the last look ahead to the run's deadlines stood on, as JSON. A change of the run clears it.
ALTER TABLE runs ADD COLUMN warningBasis TEXT;
CREATE INDEX runsWithWarningBasis ON runs (owner, network) WHERE warningBasis IS NOT NULL;
