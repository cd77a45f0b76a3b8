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
-- What a run cost, and an answer that closed nothing. The hub itself counts the reference to it.
ALTER TABLE task_events ADD COLUMN cost_usd REAL;
ALTER TABLE task_events ADD COLUMN answer ANY;

CREATE TRIGGER late_answer_removed AFTER DELETE ON task_events WHEN typeof(old.answer) = 'integer' BEGIN
    INSERT INTO blob_refs VALUES (old.answer, -1);
END;
