ALTER TABLE outbox RENAME COLUMN errand TO task;
ALTER TABLE runs RENAME COLUMN gate TO awaits;
ALTER TABLE allocations RENAME COLUMN brief TO shortTerm;
DROP INDEX runsByOutlook;
ALTER TABLE runs RENAME COLUMN outlookAt TO earlyWarningAt;
CREATE INDEX runsByEarlyWarning ON runs (earlyWarningAt) WHERE earlyWarningAt IS NOT NULL;
