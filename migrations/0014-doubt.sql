-- What a person has been asked about the attempt, while its node does not show it.
ALTER TABLE attempts ADD COLUMN doubt TEXT;

-- What a node that takes jobs lacks for other work.
ALTER TABLE nodes ADD COLUMN lacks TEXT;

-- Of a destination's messages one has its turn, and has no standing. The others are 'behind' it, or 'parked' after a
-- refusal, and have no dueAt.
ALTER TABLE outbox ADD COLUMN destination TEXT;
ALTER TABLE outbox ADD COLUMN standing TEXT CHECK (standing IN ('behind', 'parked'));
UPDATE outbox SET destination = task ->> '$.notice.to' WHERE kind IN ('email', 'webhook');
UPDATE outbox SET standing = 'behind', dueAt = NULL
WHERE destination IS NOT NULL AND id NOT IN (SELECT min(id) FROM outbox GROUP BY destination);
CREATE INDEX outboxOfDestination ON outbox (destination, standing, tries / 8, id) WHERE destination IS NOT NULL;
DROP INDEX outboxDue;
CREATE INDEX outboxDue ON outbox (standing, dueAt);

-- Names the login that the mail server has rejected, without giving its password away.
ALTER TABLE monitor ADD COLUMN rejectedSmtpLogin TEXT;
