-- What a new run waits for before its JCL is generated: the activation exit, or values for its prompted symbols.
ALTER TABLE runs ADD COLUMN gate TEXT CHECK (gate IN ('exit', 'symbols'));

-- The script as the submission exit has passed it, until the attempt starts.
ALTER TABLE jobs ADD COLUMN clearedJcl TEXT;

-- The first result of each symbol function and not-found routine in a run, as a JSON list.
CREATE TABLE answers (
  runId INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
  key TEXT NOT NULL,
  value TEXT NOT NULL,
  PRIMARY KEY (runId, key)
) STRICT;

-- It differs from lastRun once a routine has said where the numbers go on.
ALTER TABLE networks ADD COLUMN nextRunAfter INTEGER;
