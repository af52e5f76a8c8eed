-- What the monitor knows of each node that is defined.
CREATE TABLE nodes (
  id INTEGER PRIMARY KEY,
  name TEXT NOT NULL UNIQUE COLLATE NOCASE,
  -- When it last answered; and why it does not, with the number of tries in a row.
  seenAt INTEGER,
  problem TEXT,
  failures INTEGER NOT NULL DEFAULT 0,
  probeAt INTEGER,
  probing INTEGER NOT NULL DEFAULT 0 CHECK (probing IN (0, 1)),
  loggedOff INTEGER NOT NULL DEFAULT 0 CHECK (loggedOff IN (0, 1)),
  -- From LOGON NODE. The password is encrypted.
  loggedOnAt INTEGER,
  user TEXT,
  password TEXT
) STRICT;

-- While it is queued, the node or group that it is for; from then on, the node that was chosen. NULL is local.
ALTER TABLE jobs ADD COLUMN node TEXT COLLATE NOCASE;
CREATE INDEX jobsByNode ON jobs (step, node, runId) WHERE step IS NOT NULL AND node IS NOT NULL;

-- JSON: the codes of its steps, or the cause for which its engine ended it.
ALTER TABLE attempts ADD COLUMN details TEXT;

ALTER TABLE trash ADD COLUMN node TEXT;
