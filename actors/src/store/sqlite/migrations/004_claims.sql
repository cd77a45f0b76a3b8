-- A claim finds the next task without passing over replies and messages.
DROP INDEX inbox_unacked;
CREATE INDEX inbox_unacked ON inbox (network_id, session_name, priority, type) WHERE acked = 0;

-- Only live claims, each on a running task. Ended ones are in task_events.
CREATE TABLE claims (
    network_id TEXT NOT NULL,
    alias TEXT NOT NULL,
    task_id TEXT NOT NULL,
    claim_id TEXT NOT NULL,
    token_id TEXT, -- NULL for the global token
    worker TEXT,
    repeated INTEGER NOT NULL DEFAULT 0, -- 1 once a second call has been answered with it
    PRIMARY KEY (network_id, alias, task_id)
) STRICT, WITHOUT ROWID;

ALTER TABLE tasks ADD COLUMN ttl_is_default INTEGER NOT NULL DEFAULT 0;
ALTER TABLE tasks ADD COLUMN late_answers INTEGER NOT NULL DEFAULT 0;

-- Who acked or started the task.
ALTER TABLE task_events ADD COLUMN token_id TEXT;
ALTER TABLE task_events ADD COLUMN worker TEXT;
ALTER TABLE task_events ADD COLUMN claim_id TEXT;
-- What the run that ended here had cost.
ALTER TABLE task_events ADD COLUMN cost_usd REAL;
-- For an event that changes no status: what it is, and its text, whose reference the hub counts.
ALTER TABLE task_events ADD COLUMN kind TEXT;
ALTER TABLE task_events ADD COLUMN text ANY;

CREATE TRIGGER event_text_removed AFTER DELETE ON task_events WHEN typeof(old.text) = 'integer' BEGIN
    INSERT INTO blob_refs VALUES (old.text, -1);
END;
