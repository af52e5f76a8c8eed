ALTER TABLE users ADD COLUMN passwordHash TEXT;
ALTER TABLE users ADD COLUMN language TEXT NOT NULL DEFAULT 'en';
-- JSON: the linked owners, the mailboxes, and the rights that differ from those of the user's type.
ALTER TABLE users ADD COLUMN profile TEXT NOT NULL DEFAULT '{}';

-- NULL only for the home's own token.
ALTER TABLE tokens ADD COLUMN expiresAt INTEGER;

CREATE TABLE networkGrants (
  owner TEXT NOT NULL COLLATE NOCASE,
  network TEXT NOT NULL COLLATE NOCASE,
  granteeType TEXT NOT NULL CHECK (granteeType IN ('user', 'owner')),
  grantee TEXT NOT NULL COLLATE NOCASE,
  -- Of read, write, delete and operate, separated by commas.
  access TEXT NOT NULL,
  PRIMARY KEY (owner, network, granteeType, grantee)
) STRICT;

-- Owners for whom someone other than an administrator has written code. Their jobs need submitUsers for good.
CREATE TABLE confinedOwners (
  owner TEXT PRIMARY KEY COLLATE NOCASE
) STRICT;

-- When it last had all its prerequisites and began to wait for a slot.
ALTER TABLE jobs ADD COLUMN readyAt INTEGER;

CREATE INDEX logOfMissedStarts ON log (at) WHERE code IN ('EOR2931', 'JNT3004');
