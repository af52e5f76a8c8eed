-- Every state that a definition has had. The body of a deletion is NULL.
CREATE TABLE revisions (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  kind TEXT NOT NULL,
  owner TEXT NOT NULL COLLATE NOCASE,
  name TEXT NOT NULL COLLATE NOCASE,
  at INTEGER NOT NULL,
  user TEXT NOT NULL,
  body TEXT
) STRICT;
CREATE INDEX revisionsOfDefinition ON revisions (kind, owner, name, id);

INSERT INTO revisions (kind, owner, name, at, user, body)
SELECT kind, owner, name, updatedAt, updatedBy, body FROM definitions ORDER BY updatedAt;
