-- Of a network, symbol table or member: the user on whose rights it acts towards other owners. NULL is an
-- administrator, and '' a user who has been deleted.
ALTER TABLE definitions ADD COLUMN author TEXT COLLATE NOCASE;
-- Only a confined owner has had anything written by someone other than an administrator.
UPDATE definitions SET author = last.user FROM (
  SELECT kind, owner, name, user, at, max(id) FROM (
    SELECT *, lag(gist) OVER (PARTITION BY kind, owner, name ORDER BY id) AS earlier FROM (
      SELECT kind, owner, name, user, at, id, json_remove(body, '$.hold', '$.description', '$.jobs') || (
        SELECT json_group_array(json_remove(value, '$.description')) FROM json_each(body, '$.jobs')
      ) AS gist
      FROM revisions WHERE kind IN ('network', 'symbols', 'member') AND owner IN (SELECT owner FROM confinedOwners)
    )
  ) WHERE gist IS NOT earlier GROUP BY kind, owner, name
) AS last
WHERE (last.kind, last.owner, last.name) = (definitions.kind, definitions.owner, definitions.name);
-- The log has each profile as it was saved, and so tells who was an administrator then.
CREATE TEMP TABLE profiles AS
SELECT at, id, text FROM log WHERE owner = 'SYSDBA' AND network IS NULL AND text LIKE '% user %: {%"type":%';
UPDATE definitions SET author = NULL WHERE author IS NOT NULL AND coalesce(
  (
    SELECT instr(text, '"type":"administrator"') > 0 FROM profiles
    WHERE instr(upper(text), upper(' user ' || author || ': {')) > 0 AND at <= updatedAt ORDER BY id DESC LIMIT 1
  ),
  (SELECT type = 'administrator' FROM users WHERE users.name = author),
  author = 'admin'
);
DROP TABLE profiles;
UPDATE definitions SET author = '' WHERE author NOT IN (SELECT name FROM users);

-- That of its network when it was activated.
ALTER TABLE runs ADD COLUMN author TEXT COLLATE NOCASE;
UPDATE runs SET author = definitions.author FROM definitions
WHERE definitions.author IS NOT NULL AND kind = 'network' AND definitions.owner = runs.owner
  AND definitions.name = runs.network || coalesce('@' || (runs.definition ->> 'version'), '')
  AND definitions.updatedAt <= runs.activatedAt;

-- Who has had a hand in the value, as a JSON list of { owner, user }. NULL is nobody but administrators.
ALTER TABLE activeSymbols ADD COLUMN writers TEXT;
ALTER TABLE masterValues ADD COLUMN writers TEXT;
ALTER TABLE variables ADD COLUMN writers TEXT;
ALTER TABLE answers ADD COLUMN writers TEXT;
UPDATE activeSymbols SET writers = json_array(json_object('owner', definitions.owner, 'user', definitions.author))
FROM definitions
WHERE definitions.author IS NOT NULL AND kind = 'symbols' AND symbolTable = definitions.owner || '/' || definitions.name
  AND runId IN (SELECT id FROM runs WHERE state NOT IN ('ok', 'deactivated') AND activatedAt >= definitions.updatedAt);
UPDATE activeSymbols SET writers = json_array(json_object('owner', caller.owner, 'user', caller.author))
FROM runs JOIN runs AS caller ON caller.id = runs.callerRunId
WHERE runs.id = activeSymbols.runId AND symbolTable = '' AND caller.author IS NOT NULL AND caller.owner <> runs.owner;
UPDATE variables SET writers = json_array(json_object('user', setBy))
WHERE setBy COLLATE NOCASE IN (SELECT name FROM users WHERE type <> 'administrator');

-- 0 if whoever chose the user's name could not give them the mailbox of that name.
ALTER TABLE users ADD COLUMN ownsMailbox INTEGER NOT NULL DEFAULT 1 CHECK (ownsMailbox IN (0, 1));
-- Of a user of single sign-on: the issuer and its subject, and the mapped group of the last login.
ALTER TABLE users ADD COLUMN identity TEXT;
ALTER TABLE users ADD COLUMN loginGroup TEXT;
CREATE UNIQUE INDEX usersByIdentity ON users (identity) WHERE identity IS NOT NULL;

-- Runs that still hold the plain value of a symbol that has become secret. It is taken out once the run has ended.
CREATE TABLE exposures (
  runId INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
  -- 'OWNER/TABLE'
  symbolTable TEXT NOT NULL COLLATE NOCASE,
  name TEXT NOT NULL COLLATE NOCASE,
  -- The values that the run which has set this one off had, sealed, as a JSON list.
  inherited TEXT,
  PRIMARY KEY (runId, symbolTable, name)
) STRICT;
